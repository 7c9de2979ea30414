//! Gradient-boosted regression trees, grown by forust and kept in a plain form of our own.

use forust_ml::gradientbooster::GrowPolicy;
use forust_ml::objective::ObjectiveType;
use forust_ml::{GradientBooster, Matrix};
use serde::{Deserialize, Serialize};

/// `base` plus one leaf of each tree.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Ensemble {
    base: f32,
    trees: Vec<Vec<TreeNode>>,
}

/// A feature, a threshold, and the child for values below it; the other child is next to that one.
/// A leaf has child 0, and its value in place of a threshold.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct TreeNode(u8, f32, u16);

#[derive(Clone, Copy)]
pub(super) struct Growth {
    pub rounds: usize,
    pub rate: f32,
    pub leaves: usize,
    pub least_rows: usize,
    /// Growing ends after this many rounds that do not help the rows held out.
    pub patience: usize,
}

/// Features by column, and a value for each row.
pub(super) struct Examples {
    pub columns: Vec<Vec<f32>>,
    pub values: Vec<f64>,
}

impl Examples {
    fn pick(&self, rows: &[usize]) -> (Vec<f64>, Vec<f64>, Vec<f64>) {
        let data =
            self.columns.iter().flat_map(|column| rows.iter().map(|&row| f64::from(column[row])));
        (data.collect(), rows.iter().map(|&row| self.values[row]).collect(), vec![1.0; rows.len()])
    }

    /// Trees on some rows, as many as predict `held_out` best if there are any such. `None` if the
    /// library finds nothing to split.
    pub fn grow(
        &self,
        rows: &[usize],
        held_out: &[usize],
        growth: Growth,
        seed: u64,
    ) -> Option<Ensemble> {
        let width = self.columns.len();
        let ((data, values, weights), test) = (self.pick(rows), self.pick(held_out));
        let mut booster = GradientBooster::default()
            .set_objective_type(ObjectiveType::SquaredLoss)
            .set_iterations(growth.rounds)
            .set_learning_rate(growth.rate)
            .set_max_depth(16)
            .set_max_leaves(growth.leaves)
            .set_min_leaf_weight(growth.least_rows as f32)
            .set_colsample_bytree(if width >= 6 { 0.7 } else { 1.0 })
            .set_nbins(if rows.len() < 2000 { 64 } else { 255 })
            .set_allow_missing_splits(false)
            .set_early_stopping_rounds((!held_out.is_empty()).then_some(growth.patience))
            .set_parallel(false)
            .set_seed(seed);
        booster.grow_policy = GrowPolicy::LossGuide;
        let judged = (!held_out.is_empty())
            .then(|| vec![(Matrix::new(&test.0, held_out.len(), width), &test.1[..], &test.2[..])]);
        booster.fit(&Matrix::new(&data, rows.len(), width), &values, &weights, judged).ok()?;
        let sorted = |column: &Vec<f32>| {
            let mut own: Vec<f32> = rows.iter().map(|&row| column[row]).collect();
            own.sort_unstable_by(f32::total_cmp);
            own
        };
        let seen: Vec<Vec<f32>> = self.columns.iter().map(sorted).collect();
        let kept =
            booster.trees.iter().take(booster.best_iteration.map_or(usize::MAX, |best| best + 1));
        Some(Ensemble {
            base: booster.base_score as f32,
            trees: kept.map(|tree| plain(tree, &seen)).collect(),
        })
    }

    pub fn predict(&self, ensemble: &Ensemble, row: usize) -> f64 {
        ensemble.at(|feature| self.columns[feature][row]).into()
    }
}

/// A tree breadth first. The library splits at a value that it has seen, so each threshold is moved
/// half way to the value below, where rounding cannot carry a reading across it.
fn plain(tree: &forust_ml::tree::Tree, seen: &[Vec<f32>]) -> Vec<TreeNode> {
    let (mut order, mut nodes) = (vec![0], Vec::new());
    while let Some(node) = order.get(nodes.len()).map(|&at| &tree.nodes[at]) {
        if node.is_leaf {
            nodes.push(TreeNode(0, (node.weight_value * 1e5).round() / 1e5, 0));
            continue;
        }
        let (values, split) =
            (&seen[node.split_feature], node.split_value.clamp(-1e30, 1e30) as f32);
        let below = values.partition_point(|value| *value < split).checked_sub(1);
        let threshold = below.map_or(split, |below| f32::midpoint(values[below], split));
        nodes.push(TreeNode(node.split_feature as u8, threshold, order.len() as u16));
        order.extend([node.left_child, node.right_child]);
    }
    nodes
}

impl Ensemble {
    pub fn rounds(&self) -> usize {
        self.trees.len()
    }

    #[inline]
    pub fn at(&self, feature: impl Fn(usize) -> f32) -> f32 {
        let leaf = |tree: &Vec<TreeNode>| {
            let mut node = tree[0];
            while node.2 != 0 {
                node = tree[usize::from(node.2) + usize::from(feature(node.0.into()) >= node.1)];
            }
            node.1
        };
        self.base + self.trees.iter().map(leaf).sum::<f32>()
    }

    /// Whether every path ends in a leaf, reading only features below `width`.
    pub fn is_sound(&self, width: usize) -> bool {
        let is_sound = |tree: &Vec<TreeNode>| {
            let leads_on = |(at, &TreeNode(feature, value, child)): (usize, &TreeNode)| {
                let (feature, child) = (usize::from(feature), usize::from(child));
                value.is_finite()
                    && (child == 0 || (feature < width && at < child && child + 1 < tree.len()))
            };
            !tree.is_empty() && tree.iter().enumerate().all(leads_on)
        };
        self.base.is_finite() && self.trees.iter().all(is_sound)
    }
}
