//! A run as a page for people, or as PREMIS for preservation systems.

mod escape;
pub mod html;
pub mod premis;
