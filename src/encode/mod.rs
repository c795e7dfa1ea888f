//! Decisions: search, quantisation and rate control.
