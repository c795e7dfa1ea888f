//! Picture files and Y4M streams, to and from [`Picture`](crate::Picture).
