//! The program and its reader.

mod commands;
mod fuzz;
mod manners;
mod matrices;
mod models;
mod support;
mod tables;
