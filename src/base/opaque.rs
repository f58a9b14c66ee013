//! A hashable value whose type only its maker knows.

use std::any::Any;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

/// A theory's state or an engine's mind. Cloning shares it; [`Opaque::get_mut`] copies it if it is shared.
#[derive(Clone)]
pub(crate) struct Opaque(Arc<dyn Value>);

trait Value: Any + Send + Sync {
    fn copy(&self) -> Opaque;
    fn equals(&self, other: &dyn Any) -> bool;
    fn digest(&self) -> u64;
}

impl<T: Clone + Eq + Hash + Send + Sync + 'static> Value for T {
    fn copy(&self) -> Opaque {
        Opaque::new(self.clone())
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn digest(&self) -> u64 {
        rustc_hash::FxBuildHasher.hash_one(self)
    }
}

impl Opaque {
    pub fn new<T: Clone + Eq + Hash + Send + Sync + 'static>(value: T) -> Self {
        Self(Arc::new(value))
    }

    pub fn get<T: 'static>(&self) -> &T {
        (&*self.0 as &dyn Any).downcast_ref().expect("only its maker opens an opaque value")
    }

    pub fn get_mut<T: 'static>(&mut self) -> &mut T {
        if Arc::strong_count(&self.0) > 1 {
            *self = (*self.0).copy();
        }
        let value: &mut dyn Any = Arc::get_mut(&mut self.0).expect("the copy is not shared");
        value.downcast_mut().expect("only its maker opens an opaque value")
    }
}

impl PartialEq for Opaque {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (*self.0).equals(&*other.0 as &dyn Any)
    }
}

impl Eq for Opaque {}

impl Hash for Opaque {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64((*self.0).digest());
    }
}

impl fmt::Debug for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Opaque")
    }
}
