//! DIG 1.0 and 1.1: `tells` as a document, and the other requests of the protocol.

mod element;
mod request;
mod tells;

pub use request::{Ask, BadAsk, Direction, HeadItem, Operation, QueryAtom, QueryTerm, Request, asks, request};
pub(super) use tells::read;
