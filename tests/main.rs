//! End-to-end tests, through the Rust API, the command line and REST.
#![cfg(test)]

mod access;
mod command_line;
mod console;
mod costs;
mod dig;
mod entailment;
mod explanations;
mod faults;
mod formats;
mod hierarchy;
mod jobs;
mod limits;
mod manual;
mod mapping;
mod openapi;
mod operation;
mod owl2;
mod postgres;
mod properties;
mod pushdown;
mod python;
mod queries;
mod reading;
mod reasoning;
mod released_api;
mod rest;
mod rules;
mod sparql;
mod stored_model;
mod stores;
mod support;
mod values;
mod verbatim;
mod verdicts;
mod what_if;
