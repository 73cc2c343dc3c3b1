//! How a command turned out, which decides the exit code.

/// How a command that ran to its end turned out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Clean,
    /// Something needs a person's attention.
    Problems,
}

impl Status {
    pub fn clean_if(is_clean: bool) -> Status {
        if is_clean {
            Status::Clean
        } else {
            Status::Problems
        }
    }
}
