//! A node's settings, start, stop and log, and its life beside other nodes.

mod cluster;
mod demo;
mod logs;
mod lost_database;
mod restarts;
mod settings;
mod start_and_stop;
mod unwritable;
