//! The constructs of OWL 2 DL beyond SHIQ, on small knowledge bases whose answers were worked out on paper.

mod data;
mod equality;
mod nominals;
mod outside;
mod properties;
mod random;
mod rules;
