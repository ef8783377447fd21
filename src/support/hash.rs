//! Quick hash tables with random seeds, so that no formula can be written to make its names or its
//! constants collide. Nothing may depend on the order of their entries.

use foldhash::fast::RandomState;

pub(crate) type HashMap<K, V> = std::collections::HashMap<K, V, RandomState>;
pub(crate) type HashSet<T> = std::collections::HashSet<T, RandomState>;

/// For keys that this crate counts out, which nobody else can choose.
pub(crate) type IdMap<K, V> = rustc_hash::FxHashMap<K, V>;
