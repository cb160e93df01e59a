//! The jobs of one sweep: one array at a time, and none left behind.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use talweg_core::error::{Error, Result};
use talweg_core::files::write_whole;
use talweg_core::stop::OnStop;

use super::cluster::Cluster;
use super::commands::{Commands, Queued, Refusal, asked_clusters, call, submitted};
use crate::store::Store;

/// Its arguments are the program, the sweep's folder, and the file that lists the array's tasks.
/// Removing that file withdraws the job, even one that Slurm queues only later.
const SCRIPT: &str = r#"#!/bin/sh
task=$(sed -n "$((SLURM_ARRAY_TASK_ID + 1))p" "$3") || exit
exec "$1" sweep-task "$2/$task.json" --jobs "${SLURM_CPUS_PER_TASK:-1}" >"$2/$task.log" 2>&1
"#;
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
/// The controller is asked less and less often, up to this interval.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// A controller that restarts is silent for a while.
const LONGEST_SILENCE: Duration = Duration::from_secs(600);
const MOST_UNANSWERED: u32 = 4;

pub struct Queue<'a> {
    pub cluster: &'a Cluster,
    /// It falls when Slurm refuses an array for its size.
    pub array_limit: usize,
    commands: Commands,
    folder: PathBuf,
    log: &'a dyn Fn(&str),
    submissions: usize,
    /// The numbers of the jobs so far.
    jobs: HashSet<String>,
    /// Each task's latest number in Slurm, such as `12_3`.
    slurm_ids: HashMap<usize, String>,
    /// What has been said of waiting, so as to say it once.
    said: HashSet<String>,
}

/// A job that may be in the queue. It is withdrawn on a signal, and when this is dropped before its tasks are done.
pub struct Array {
    pub job: String,
    /// How many of the tasks that were offered it holds.
    pub tasks: usize,
    commands: Commands,
    list: PathBuf,
    is_done: bool,
    _on_stop: OnStop,
}

fn withdraw(list: &Path, commands: &Commands) {
    let _ = fs::remove_file(list);
    commands.cancel();
}

impl Drop for Array {
    fn drop(&mut self) {
        if !self.is_done {
            withdraw(&self.list, &self.commands);
        }
    }
}

fn pause(since: Instant) {
    std::thread::sleep((since.elapsed() / 20).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
}

impl<'a> Queue<'a> {
    pub fn open(cluster: &'a Cluster, store: &Store, log: &'a dyn Fn(&str)) -> Result<Self> {
        let mut commands = Commands { job_name: String::new(), clusters: asked_clusters(&cluster.sbatch) };
        let array_limit = commands.array_limit()?;
        let jobs = &store.jobs_folder();
        let prepare = || {
            store.make_folder(jobs)?;
            let folder = tempfile::Builder::new().prefix("talweg-").rand_bytes(10).tempdir_in(jobs)?.keep();
            write_whole(&folder.join("task.sh"), SCRIPT.as_bytes()).map(|()| folder)
        };
        let folder = prepare().map_err(|error| Error::io("write to the store", jobs, &error))?;
        commands.job_name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self {
            cluster,
            array_limit,
            commands,
            folder,
            log,
            submissions: 0,
            jobs: HashSet::new(),
            slurm_ids: HashMap::new(),
            said: HashSet::new(),
        })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// One job array, of as many of the first tasks as Slurm takes.
    pub fn submit(&mut self, tasks: &[usize]) -> Result<Array> {
        let started = Instant::now();
        let limit_before = self.array_limit;
        let mut unanswered = 0;
        loop {
            let tasks = &tasks[..tasks.len().min(self.array_limit)];
            let (mut array, answer) = self.sbatch(tasks)?;
            let error = match answer {
                Ok(job) => return Ok(self.accepted(array, job, tasks)),
                Err(error) => error,
            };
            let refusal = Refusal::of(&error);
            if refusal == Refusal::NoAnswer {
                let queued = self.queued()?;
                if let Some(new) = queued.iter().find(|queued| !self.jobs.contains(queued.job())) {
                    return Ok(self.accepted(array, new.job().to_owned(), tasks));
                }
            }
            // A plain refusal leaves nothing to cancel.
            array.is_done = matches!(refusal, Refusal::TooManyJobs | Refusal::ArrayTooLarge);
            drop(array);
            match refusal {
                Refusal::NoAnswer if unanswered < MOST_UNANSWERED => {
                    self.say_once("Slurm did not answer, so the job is submitted again".to_owned());
                    std::thread::sleep(Duration::from_secs(1 << unanswered));
                    unanswered += 1;
                }
                // The last tasks of the array before still count.
                Refusal::TooManyJobs if !self.queued()?.is_empty() => pause(started),
                Refusal::TooManyJobs | Refusal::ArrayTooLarge if tasks.len() > 1 => {
                    self.array_limit = tasks.len() / 2;
                    self.say_once("Slurm takes no array of that size now, so smaller ones follow".to_owned());
                }
                Refusal::TooManyJobs if self.commands.user_has_jobs() => {
                    self.say_once("Waiting for Slurm: your other jobs fill your share of the queue".to_owned());
                    std::thread::sleep(started.elapsed().clamp(Duration::from_secs(1), LONGEST_PAUSE));
                    self.array_limit = limit_before;
                }
                _ => return Err(error),
            }
        }
    }

    /// The array that may now be queued, and its number or the reason why it has none.
    fn sbatch(&mut self, tasks: &[usize]) -> Result<(Array, Result<String>)> {
        self.submissions += 1;
        let list = self.folder.join(format!("{}.list", self.submissions));
        let lines: String = tasks.iter().map(|task| format!("{task}\n")).collect();
        let program = write_whole(&list, lines.as_bytes()).and_then(|()| std::env::current_exe());
        let program = program.map_err(|error| Error::io("prepare a Slurm job", &list, &error))?;
        let mut sbatch = Command::new("sbatch");
        sbatch.arg(format!("--output={}/%A_%a.out", self.folder.to_string_lossy().replace('%', "%%")));
        sbatch.args(self.cluster.sbatch_options()).args(["--parsable", &format!("--array=0-{}", tasks.len() - 1)]);
        sbatch.args(["--job-name", &self.commands.job_name]).arg(self.folder.join("task.sh"));
        sbatch.args([&program, &self.folder, &list]);
        let (answer, on_stop) = OnStop::starting(|| {
            let answer = call(&mut sbatch).and_then(|output| {
                let unread = || {
                    Error::failure("Slurm's `sbatch` gave no job's number")
                        .cause(output.clone())
                        .hint("check `--sbatch`")
                };
                let (job, cluster) = submitted(&output).ok_or_else(unread)?;
                self.commands.clusters.extend(cluster.map(str::to_owned));
                Ok(job.to_owned())
            });
            let (list, commands) = (list.clone(), self.commands.clone());
            Ok::<_, Error>((answer, move || withdraw(&list, &commands)))
        })?;
        let commands = self.commands.clone();
        Ok((
            Array { job: String::new(), tasks: tasks.len(), commands, list, is_done: false, _on_stop: on_stop },
            answer,
        ))
    }

    fn accepted(&mut self, mut array: Array, job: String, tasks: &[usize]) -> Array {
        self.slurm_ids.extend(tasks.iter().enumerate().map(|(index, &task)| (task, format!("{job}_{index}"))));
        self.jobs.insert(job.clone());
        array.job = job;
        array
    }

    /// Asks until the controller answers.
    fn queued(&mut self) -> Result<Vec<Queued>> {
        let started = Instant::now();
        loop {
            match self.commands.queued() {
                Err(error) if error.exit_status() == 1 && started.elapsed() < LONGEST_SILENCE => {
                    let said = error.details().cause.as_deref().unwrap_or_default().trim();
                    self.say_once(format!("Waiting for Slurm: `squeue` fails: {said}"));
                    std::thread::sleep(started.elapsed().clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
                }
                answer => return answer,
            }
        }
    }

    /// Returns when `is_done` says so, or when the queue holds none of the sweep's jobs.
    pub fn wait(&mut self, mut array: Array, mut is_done: impl FnMut(&Path) -> bool) -> Result<()> {
        let started = Instant::now();
        let mut asked = started;
        while !is_done(&self.folder) {
            pause(started);
            if asked.elapsed() < Duration::from_secs(1) {
                continue;
            }
            let queued = self.queued()?;
            asked = Instant::now();
            if queued.is_empty() {
                array.is_done = is_done(&self.folder);
                return Ok(());
            }
            if queued.iter().all(|queued| queued.state == "PENDING") {
                queued.iter().filter_map(why_pending).for_each(|why| self.say_once(why));
            }
        }
        array.is_done = true;
        Ok(())
    }

    fn say_once(&mut self, message: String) {
        if !self.said.contains(&message) {
            (self.log)(&message);
            self.said.insert(message);
        }
    }

    /// With all that Slurm and the task said of it.
    pub fn lost(&self, task: usize) -> Error {
        let id = self.slurm_ids.get(&task).map_or("", String::as_str);
        let ended = self.commands.remembered().unwrap_or_default().into_iter().find(|queued| queued.id == id);
        let state = ended.map(|ended| format!("Slurm's state of job {id} is {}", ended.state));
        let log = self.folder.join(format!("{task}.log"));
        let written = [&self.folder.join(format!("{id}.out")), &log].map(|path| fs::read(path).unwrap_or_default());
        let written = written.iter().map(|bytes| String::from_utf8_lossy(bytes).trim().to_owned());
        let mut said: Vec<String> = state.into_iter().chain(written).filter(|said| !said.is_empty()).collect();
        let hint = if log.exists() {
            "raise `--time` or `--memory`, or lower `--batch`, and sweep again; finished points are kept"
        } else {
            said.push("the task never started".to_owned());
            "see that every node mounts the store and talweg itself at the same paths, and sweep again"
        };
        let times = match self.cluster.retries {
            0 => String::new(),
            retries => format!(" {} times", u32::from(retries) + 1),
        };
        Error::failure(format!("a Slurm task was lost{times}")).at(log.display()).cause(said.join("\n")).hint(hint)
    }

    /// After a sweep that went well, its tasks and their logs are of no more use.
    pub fn close(self) {
        let _ = fs::remove_dir_all(&self.folder);
    }
}

fn why_pending(queued: &Queued) -> Option<String> {
    let reason = queued.reason.as_str();
    let has = |words: &[&str]| words.iter().any(|words| reason.contains(words));
    let advice = match reason {
        "" | "None" => return None,
        _ if has(&["PartitionTimeLimit", "MaxWall"]) => {
            ". It will not start as it is: press Ctrl-C, and lower `--time`"
        }
        _ if has(&["PartitionConfig", "PartitionNodeLimit", "BadConstraints", "PerJob", "PerNode"]) => {
            ". It will not start as it is: press Ctrl-C, and ask for less, or for another `--partition`"
        }
        _ if has(&["Held", "held"]) => ". It will not start until `scontrol release` lets it",
        _ => "",
    };
    Some(format!("Waiting for Slurm: the job is pending, for the reason {reason}{advice}"))
}
