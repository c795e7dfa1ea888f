//! Generating values to matrices. Knows nothing of pictures.
