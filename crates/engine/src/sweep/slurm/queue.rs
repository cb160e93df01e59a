//! Slurm's own commands: `scontrol`, `sbatch`, `squeue` and `scancel`.

use std::ffi::OsString;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::TERM_SIGNALS;
use talweg_core::error::{Error, Result};
use talweg_core::files::write_whole;

/// Its arguments are the program, the job's folder, and the file that lists the array's tasks.
const SCRIPT: &str = r#"#!/bin/sh
task=$(sed -n "$((SLURM_ARRAY_TASK_ID + 1))p" "$3")
exec "$1" sweep-task "$2/$task.json" --jobs "${SLURM_CPUS_PER_TASK:-1}" >"$2/$task.log" 2>&1
"#;
const LOOK_EVERY: Duration = Duration::from_millis(100);
/// The controller is asked less and less often, up to this interval.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// A controller that restarts is silent for a while.
const LONGEST_SILENCE: Duration = Duration::from_secs(600);

/// What to ask of Slurm for each task.
pub struct Cluster {
    /// The partition to submit to
    pub partition: Option<String>,
    /// The account to charge
    pub account: Option<String>,
    /// Each task's time limit, as Slurm writes it: 30, 2:00:00
    pub time: Option<String>,
    /// Each task's memory, as Slurm writes it: 2G
    pub memory: Option<String>,
    /// Cores for each task
    pub cpus: NonZeroUsize,
    /// Points in each task [default: at least 20, and at most 200 tasks]
    pub batch: Option<NonZeroUsize>,
    /// How often a lost task is submitted again
    pub retries: u8,
    /// A further option for sbatch: --sbatch=--qos=short
    pub sbatch: Vec<String>,
}

/// The jobs of one sweep. They share a name, by which they are cancelled when this is dropped.
pub struct Queue<'a> {
    pub cluster: &'a Cluster,
    pub array_limit: usize,
    folder: PathBuf,
    name: OsString,
    /// The signal that asks to stop, or zero.
    signal: Arc<AtomicUsize>,
    is_idle: bool,
}

fn call(command: &mut Command) -> Result<String> {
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

impl<'a> Queue<'a> {
    pub fn open(cluster: &'a Cluster, jobs: &Path) -> Result<Self> {
        let array_limit = array_limit(&call(Command::new("scontrol").args(["show", "config"]))?)?;
        let signal = Arc::<AtomicUsize>::default();
        let prepare = || {
            fs::create_dir_all(jobs)?;
            let folder = tempfile::Builder::new().prefix("talweg-").rand_bytes(10).tempdir_in(jobs)?.keep();
            write_whole(&folder.join("task.sh"), SCRIPT.as_bytes())?;
            #[cfg(unix)]
            let hang_up = [signal_hook::consts::SIGHUP];
            #[cfg(not(unix))]
            let hang_up = [];
            for &number in TERM_SIGNALS.iter().chain(&hang_up) {
                signal_hook::flag::register_usize(number, signal.clone(), number as usize)?;
            }
            Ok(folder)
        };
        let folder = prepare().map_err(|error| Error::io("write to the store", jobs, &error))?;
        let name = folder.file_name().unwrap_or_default().to_owned();
        Ok(Self { cluster, array_limit, folder, name, signal, is_idle: true })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// One job array. Gives its number.
    pub fn submit(&mut self, tasks: &[usize]) -> Result<String> {
        self.stop_if_asked();
        let list: String = tasks.iter().map(|task| format!("{task}\n")).collect();
        let list_path = self.folder.join(format!("{}.list", crate::store::Hash::of(list.as_bytes())));
        let program = write_whole(&list_path, list.as_bytes()).and_then(|()| std::env::current_exe());
        let program = program.map_err(|error| Error::io("prepare a Slurm job", &list_path, &error))?;
        let cluster = self.cluster;
        let given = [
            ("partition", &cluster.partition),
            ("account", &cluster.account),
            ("time", &cluster.time),
            ("mem", &cluster.memory),
        ];
        let mut sbatch = Command::new("sbatch");
        sbatch.args(given.iter().filter_map(|(option, value)| Some(format!("--{option}={}", value.as_ref()?))));
        sbatch.args(["--output=/dev/null", &format!("--cpus-per-task={}", cluster.cpus)]).args(&cluster.sbatch);
        sbatch.args(["--parsable", &format!("--array=0-{}", tasks.len() - 1), "--job-name"]).arg(&self.name);
        self.is_idle = false;
        let job = call(sbatch.arg(self.folder.join("task.sh")).args([&program, &self.folder, &list_path]));
        self.stop_if_asked();
        Ok(job?.trim().split(';').next().unwrap_or_default().to_owned())
    }

    /// Returns when `is_done` says so, or when the queue holds none of these jobs.
    pub fn wait(&mut self, mut is_done: impl FnMut(&Path) -> bool) -> Result<()> {
        let started = Instant::now();
        let (mut asked, mut answered) = (started, started);
        while !is_done(&self.folder) {
            let pause = (started.elapsed() / 20).min(LONGEST_PAUSE);
            let until = Instant::now() + pause;
            loop {
                std::thread::sleep(LOOK_EVERY);
                self.stop_if_asked();
                if Instant::now() >= until {
                    break;
                }
            }
            if asked.elapsed() < Duration::from_secs(1) {
                continue;
            }
            asked = Instant::now();
            match call(Command::new("squeue").args(["--noheader", "--all", "--format=%i", "--name"]).arg(&self.name)) {
                Ok(jobs) if jobs.trim().is_empty() => {
                    is_done(&self.folder);
                    break;
                }
                Ok(_) => answered = asked,
                Err(error) if answered.elapsed() > LONGEST_SILENCE => return Err(error),
                Err(_) => {}
            }
        }
        self.is_idle = true;
        Ok(())
    }

    fn cancel(&mut self) {
        if !std::mem::replace(&mut self.is_idle, true) {
            let _ = call(Command::new("scancel").arg("--name").arg(&self.name));
        }
    }

    /// Ends the process as the signal would have, but without leaving jobs behind.
    fn stop_if_asked(&mut self) {
        let signal = self.signal.load(Ordering::SeqCst);
        if signal != 0 {
            self.cancel();
            let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
        }
    }

    pub fn lost(&self, task: usize) -> Error {
        let log_path = self.folder.join(format!("{task}.log"));
        let log = fs::read_to_string(&log_path).unwrap_or_default();
        let said = if log.trim().is_empty() { "it wrote nothing, as when Slurm ends a task" } else { log.trim() };
        Error::failure(format!("a Slurm task was lost {} times", u32::from(self.cluster.retries) + 1))
            .at(log_path.display())
            .cause(said)
            .hint("raise `--time` or `--memory`, or lower `--batch`, and sweep again; finished points are kept")
    }

    /// After a sweep that went well, its tasks and their logs are of no more use.
    pub fn close(mut self) {
        self.stop_if_asked();
        let _ = fs::remove_dir_all(&self.folder);
    }
}

impl Drop for Queue<'_> {
    fn drop(&mut self) {
        self.cancel();
    }
}

#[cfg(test)]
mod tests {
    use super::array_limit;

    #[test]
    fn the_lowest_limit_counts() {
        let config =
            "MaxArraySize            = 1001\nMaxJobCount = 10000\nSchedulerParameters = a=1,max_array_tasks=50,b\n";
        assert_eq!(array_limit(config).unwrap(), 50);
        assert_eq!(array_limit(&config.replace("max_array_tasks", "c")).unwrap(), 1001);
        assert!(array_limit("MaxArraySize = 0\n").is_err());
    }
}
