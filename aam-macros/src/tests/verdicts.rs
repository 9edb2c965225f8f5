//! What the checker accepts, and what it concludes.
