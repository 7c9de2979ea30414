//! Sets of time, as half-open spans that are in order and apart.

pub type Span = (i64, i64);
pub type Spans = Vec<Span>;

pub fn merged(spans: impl IntoIterator<Item = Span>) -> Spans {
    let mut spans: Spans = spans.into_iter().filter(|(from, to)| from < to).collect();
    spans.sort_unstable();
    spans.dedup_by(|next, last| {
        let joins = next.0 <= last.1;
        last.1 = if joins { last.1.max(next.1) } else { last.1 };
        joins
    });
    spans
}

/// The part of a set that lies in one span.
pub fn within(spans: &[Span], (from, to): Span) -> Spans {
    let later = &spans[spans.partition_point(|span| span.1 <= from)..];
    let touched = later.iter().take_while(|span| span.0 < to && from < to);
    touched.map(|span| (span.0.max(from), span.1.min(to))).collect()
}

/// What is left of a set outside some holes.
pub fn without(spans: &[Span], holes: &[Span]) -> Spans {
    let opens = [i64::MIN].into_iter().chain(holes.iter().map(|hole| hole.1));
    let kept = opens.zip(holes.iter().map(|hole| hole.0).chain([i64::MAX]));
    kept.flat_map(|span| within(spans, span)).collect()
}

pub fn total(spans: &[Span]) -> i64 {
    spans.iter().map(|(from, to)| to - from).sum()
}

/// The first so much time of a set.
pub fn first(spans: &[Span], mut amount: i64) -> Spans {
    merged(spans.iter().map(|&(from, to)| {
        let taken = amount.clamp(0, to - from);
        amount -= taken;
        (from, from + taken)
    }))
}
