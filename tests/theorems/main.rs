//! The paper's theorems, as properties of the implementation. `docs/guarantees.md` lists them.

mod arithmetic;
mod corpus;
mod edit;
mod generated;
mod generator;
mod goals;
mod gradual;
mod kernel;
mod laws;
mod metatheory;
mod near_miss;
mod oracle;
mod product;
mod promise;
mod report;
mod settings;
mod shrink;
mod sugar;
#[path = "../support/surface.rs"]
mod surface;
