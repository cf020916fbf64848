//! Solids for a 3D printer.
