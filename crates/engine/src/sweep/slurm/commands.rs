//! Slurm's own commands, `scontrol`, `sbatch`, `squeue` and `scancel`, and what they print.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use talweg_core::error::{Error, Result};

/// The commands, aimed at the clusters that may hold a sweep's jobs. With none listed, that is the local one.
#[derive(Clone)]
pub struct Commands {
    /// Every job of the sweep has this name, and no other job has.
    pub job_name: String,
    pub clusters: BTreeSet<String>,
}

/// A task, or the tasks of an array that still wait.
pub struct Queued {
    /// As `12_3`, or `12_[4-9]`.
    pub id: String,
    pub state: String,
    pub reason: String,
}

impl Queued {
    pub fn job(&self) -> &str {
        self.id.split('_').next().unwrap_or_default()
    }
}

/// Why `sbatch` failed.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    /// The user may not have so many jobs in the queue.
    TooManyJobs,
    ArrayTooLarge,
    /// The job may have been queued all the same, or may yet be.
    NoAnswer,
    Final,
}

impl Refusal {
    pub fn of(error: &Error) -> Self {
        const SILENCES: [&str; 5] =
            ["timed out", "Unable to contact", "Zero Bytes", "temporarily", "Unexpected message"];
        let said = error.details().cause.as_deref().unwrap_or_default().trim();
        // Every limit of an account gives the words "job submit limit". The line before them names the true one.
        if said.contains("Submit") || said.contains("job submit limit") && said.lines().count() == 1 {
            Self::TooManyJobs
        } else if said.contains("Invalid job array specification") {
            Self::ArrayTooLarge
        } else if SILENCES.iter().any(|words| said.contains(words)) {
            Self::NoAnswer
        } else {
            Self::Final
        }
    }
}

pub fn call(command: &mut Command) -> Result<String> {
    // A user's defaults, such as SQUEUE_PARTITION, would hide the sweep's jobs. With SBATCH_WAIT, `sbatch` would not return.
    let misleads = |name: &str| name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_") || name == "SBATCH_WAIT";
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(misleads)) {
        command.env_remove(name);
    }
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output().map_err(|error| {
        Error::input(format!("cannot run Slurm's `{program}`"))
            .cause(error.to_string())
            .hint("start the sweep on a node that can submit jobs, or leave out `--executor slurm`")
    })?;
    if !output.status.success() {
        return Err(Error::failure(format!("Slurm's `{program}` failed"))
            .cause(String::from_utf8_lossy(&output.stderr))
            .hint("check that `sinfo` answers, and the partition, account, time and memory"));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The clusters among which `sbatch` will choose, given these further options.
pub fn asked_clusters(options: &[String]) -> BTreeSet<String> {
    let named = |(index, option): (usize, &String)| match option.split_once('=') {
        Some(("--clusters" | "--cluster", list)) => Some(list.to_owned()),
        _ if ["--clusters", "--cluster", "-M"].contains(&option.as_str()) => options.get(index + 1).cloned(),
        _ => option.strip_prefix("-M").map(str::to_owned),
    };
    let by_default = || ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].iter().find_map(|name| std::env::var(name).ok());
    let list = options.iter().enumerate().rev().find_map(named).or_else(by_default).unwrap_or_default();
    list.split(',').filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

/// The job's number and its cluster, from `sbatch --parsable`. A site's wrapper may print lines of its own.
pub fn submitted(output: &str) -> Option<(&str, Option<&str>)> {
    let parts = |line| str::split_once(line, ';').map_or((line, None), |(job, cluster)| (job, Some(cluster)));
    output.lines().rev().map(|line| parts(line.trim())).find(|(job, _)| job.parse::<u64>().is_ok())
}

/// The least of the limits that `scontrol show config` states.
fn array_limit(config: &str) -> Result<usize> {
    let config = config.replace(' ', "");
    let limit = |key: &str| config.split_once(key)?.1.split(['\n', ',']).next()?.parse::<usize>().ok();
    let half_the_queue = limit("MaxJobCount=").map(|jobs| jobs.div_ceil(2));
    let least = [limit("MaxArraySize="), limit("max_array_tasks="), half_the_queue].into_iter().flatten().min();
    least.filter(|&limit| limit > 0).ok_or_else(|| {
        Error::failure("this cluster takes no job arrays")
            .cause("`scontrol show config` gives no `MaxArraySize` above zero")
            .hint("run the sweep inside one job, without `--executor slurm`")
    })
}

impl Commands {
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        if !self.clusters.is_empty() {
            command.arg(format!("--clusters={}", self.clusters.iter().cloned().collect::<Vec<_>>().join(",")));
        }
        command
    }

    /// `scontrol` takes one cluster only. Where several are listed, a refusal by `sbatch` corrects the local limit.
    pub fn array_limit(&self) -> Result<usize> {
        let is_one = self.clusters.len() == 1 && !self.clusters.contains("all");
        let mut scontrol = if is_one { self.command("scontrol") } else { Command::new("scontrol") };
        array_limit(&call(scontrol.env_remove("SLURM_CLUSTERS").args(["show", "config"]))?)
    }

    fn squeue(&self, options: &[&str]) -> Result<Vec<Queued>> {
        let listed = call(self.command("squeue").args(["--noheader", "--all", "--format=%i|%T|%r"]).args(options))?;
        let queued = |line: &str| {
            let mut fields = line.splitn(3, '|').map(|field| field.trim().to_owned());
            let mut next = || fields.next().unwrap_or_default();
            Queued { id: next(), state: next(), reason: next() }
        };
        Ok(listed.lines().filter(|line| !line.trim().is_empty() && !line.starts_with("CLUSTER:")).map(queued).collect())
    }

    /// The sweep's jobs that have not ended.
    pub fn queued(&self) -> Result<Vec<Queued>> {
        self.squeue(&["--name", &self.job_name])
    }

    /// Also those that have ended, which Slurm remembers for some minutes.
    pub fn remembered(&self) -> Result<Vec<Queued>> {
        self.squeue(&["--name", &self.job_name, "--states=all", "--array"])
    }

    pub fn user_has_jobs(&self) -> bool {
        self.squeue(&["--me"]).is_ok_and(|jobs| !jobs.is_empty())
    }

    pub fn cancel(&self) {
        let _ = call(self.command("scancel").args(["--name", &self.job_name]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_counts() {
        let config =
            "MaxArraySize            = 1001\nMaxJobCount = 10000\nSchedulerParameters = a=1,max_array_tasks=50,b\n";
        assert_eq!(array_limit(config).unwrap(), 50);
        assert_eq!(array_limit(&config.replace("max_array_tasks", "c")).unwrap(), 1001);
        assert!(array_limit("MaxArraySize = 0\n").is_err());
    }

    #[test]
    fn a_cluster_is_found_in_each_spelling() {
        for options in ["--clusters=a,b", "--qos=x -M a,b", "-Mc --cluster b,a", "-Ma,b"] {
            let options: Vec<String> = options.split(' ').map(str::to_owned).collect();
            assert!(asked_clusters(&options).iter().eq(["a", "b"]));
        }
        assert_eq!(submitted("Your account has 3 hours left\n12;a\n"), Some(("12", Some("a"))));
    }

    #[test]
    fn only_a_limit_on_the_number_of_jobs_calls_for_smaller_arrays() {
        let refusal = |reason: &str| {
            let policy = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
            Refusal::of(&Error::failure("").cause(format!("sbatch: error: {reason}\nsbatch: error: {policy}\n")))
        };
        assert_eq!(refusal("QOSMaxSubmitJobPerUserLimit"), Refusal::TooManyJobs);
        assert_eq!(refusal("QOSMaxWallDurationPerJobLimit"), Refusal::Final);
    }
}
