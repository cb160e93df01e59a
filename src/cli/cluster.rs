//! The flags of a sweep on Slurm.

use std::num::NonZeroUsize;

use talweg_engine::sweep::slurm::Cluster;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "With --executor slurm")]
pub struct ClusterArgs {
    /// The partition to submit to
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// Each task's time limit, as Slurm writes it: 30, 2:00:00
    #[arg(long)]
    time: Option<String>,
    /// Each task's memory, as Slurm writes it: 2G
    #[arg(long, visible_alias = "mem", value_name = "SIZE")]
    memory: Option<String>,
    /// Cores for each task
    #[arg(long, value_name = "N", default_value = "1")]
    cpus: NonZeroUsize,
    /// Points in each task [default: at least 20, and at most 200 tasks]
    #[arg(long, value_name = "N")]
    batch: Option<NonZeroUsize>,
    /// How often a lost task is submitted again
    #[arg(long, value_name = "N", default_value = "3")]
    retries: u8,
    /// A further option for sbatch: --sbatch=--qos=short
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
}

impl From<ClusterArgs> for Cluster {
    fn from(ClusterArgs { partition, account, time, memory, cpus, batch, retries, sbatch }: ClusterArgs) -> Self {
        Self { partition, account, time, memory, cpus, batch, retries, sbatch }
    }
}
