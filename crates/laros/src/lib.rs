//! Large, nearly rank-one blocks of a matrix.
