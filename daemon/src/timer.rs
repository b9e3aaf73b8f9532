//! Waiting for a deadline that may not exist.

use tokio::time::Instant;

/// With no deadline, for ever.
pub async fn sleep_until(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) => tokio::time::sleep_until(deadline).await,
        None => std::future::pending().await,
    }
}
