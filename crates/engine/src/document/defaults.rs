//! What serde needs to know of the documents' defaults.

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub(super) fn one() -> i64 {
    1
}
