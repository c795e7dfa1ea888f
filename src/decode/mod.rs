//! Reconstruction. The encoder runs this same code for its references.
