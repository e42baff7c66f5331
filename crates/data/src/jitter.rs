use uuid::Uuid;

/// A number from 0 to 1 by chance, so that rivals who pause together don't come back together.
pub(crate) fn chance() -> f64 {
    f64::from(Uuid::new_v4().as_bytes()[0]) / 255.0
}
