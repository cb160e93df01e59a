//! What a user asks of Slurm.

use std::num::NonZeroUsize;

pub struct Cluster {
    pub partition: Option<String>,
    pub account: Option<String>,
    /// Each task's time limit, as Slurm writes it: 30, 2:00:00.
    pub time: Option<String>,
    /// Each task's memory, as Slurm writes it: 2G.
    pub memory: Option<String>,
    /// Cores for each task.
    pub cpus: NonZeroUsize,
    /// Points in each task.
    pub batch: Option<NonZeroUsize>,
    /// How often a lost task is submitted again.
    pub retries: u8,
    /// Further options for `sbatch`.
    pub sbatch: Vec<String>,
}

impl Cluster {
    pub(super) fn sbatch_options(&self) -> Vec<String> {
        let cpus = Some(self.cpus.to_string());
        let given = [
            ("partition", &self.partition),
            ("account", &self.account),
            ("time", &self.time),
            ("mem", &self.memory),
            ("cpus-per-task", &cpus),
        ];
        let own = given.into_iter().filter_map(|(option, value)| Some(format!("--{option}={}", value.as_ref()?)));
        own.chain(self.sbatch.iter().cloned()).collect()
    }
}
