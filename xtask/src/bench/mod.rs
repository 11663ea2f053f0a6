//! `cargo xtask bench`: times whole processes, ours and the peers' in turns.

mod model;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::Instant,
};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

#[derive(clap::Args)]
pub(crate) struct Bench {
    /// The files to work on [default: a generated model]
    files: Vec<PathBuf>,
    /// Arguments for expressly, with {} for the file; may be repeated
    #[arg(long, value_name = "ARGUMENTS", default_value = "validate {} --format json")]
    ours: Vec<String>,
    /// A peer's command, with {} for the file; may be repeated. Ratios are to the first
    #[arg(long, value_name = "COMMAND")]
    peer: Vec<String>,
    /// How many times each command is timed, after one run to warm the caches
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// The size of the generated model
    #[arg(long, default_value_t = 100_000)]
    walls: u32,
    /// Time this program in place of a fresh release build
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
}

/// A command, and what its runs took.
struct Contender {
    label: String,
    words: Vec<String>,
    seconds: Vec<f64>,
    peak_bytes: u64,
}

impl Contender {
    fn new(program: Option<&Path>, line: &str, file: &Path) -> Result<Self> {
        let words = shlex::split(line).filter(|words| !words.is_empty());
        let words = words.with_context(|| format!("`{line}` is not a command"))?;
        let words = words.iter().map(|word| word.replace("{}", &file.to_string_lossy()));
        Ok(Self {
            label: format!("{}{line}", if program.is_some() { "expressly " } else { "" }),
            words: program.iter().map(|path| path.display().to_string()).chain(words).collect(),
            seconds: Vec::new(),
            peak_bytes: 0,
        })
    }

    fn run(&mut self) -> Result<()> {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).stdin(Stdio::null()).stdout(Stdio::null());
        let start = Instant::now();
        let ended = command.spawn().and_then(|mut child| child.wait4());
        let ended = ended.with_context(|| format!("cannot run {}", self.words[0]))?;
        self.seconds.push(start.elapsed().as_secs_f64());
        self.peak_bytes = self.peak_bytes.max(ended.rusage.maxrss);
        // 1 is how a validator says that it found errors.
        ensure!(
            matches!(ended.status.code(), Some(0 | 1)),
            "`{}` failed: {}",
            self.label,
            ended.status
        );
        Ok(())
    }

    /// The fastest, the median and the slowest run.
    fn spread(&self) -> [f64; 3] {
        let mut sorted = self.seconds.clone();
        sorted.sort_by(f64::total_cmp);
        let last = sorted.len() - 1;
        [sorted[0], sorted[last / 2].midpoint(sorted[last.div_ceil(2)]), sorted[last]]
    }
}

impl Bench {
    pub(crate) fn run(mut self, root: &Path) -> Result<()> {
        let target =
            std::env::var_os("CARGO_TARGET_DIR").map_or(root.join("target"), PathBuf::from);
        let binary = self.binary.take().map_or_else(|| build(root, &target), Ok)?;
        if self.files.is_empty() {
            fs::create_dir_all(&target)?;
            self.files.push(target.join("bench.ifc"));
            fs::write(&self.files[0], model::walls(self.walls)?)?;
        }
        self.files.iter().try_for_each(|file| self.measure(&binary, file))
    }

    fn measure(&self, binary: &Path, file: &Path) -> Result<()> {
        let size =
            fs::metadata(file).with_context(|| format!("cannot read {}", file.display()))?.len();
        let peers = self.peer.iter().map(|line| Contender::new(None, line, file));
        let ours = self.ours.iter().map(|line| Contender::new(Some(binary), line, file));
        let mut contenders = peers.chain(ours).collect::<Result<Vec<_>>>()?;
        for contender in &mut contenders {
            contender.run()?;
            contender.seconds.clear();
        }
        // What ran just before decides how warm the free memory is, so the order alternates.
        for round in 0..self.runs {
            match round % 2 {
                0 => contenders.iter_mut().rev().try_for_each(Contender::run)?,
                _ => contenders.iter_mut().try_for_each(Contender::run)?,
            }
        }
        println!("\n{}, {:.1} MB, {} runs\n", file.display(), size as f64 / 1e6, self.runs);
        println!("| Median | Range | Ratio | Peak memory | Of the file | Command |");
        println!("|---:|---:|---:|---:|---:|---|");
        for contender in &contenders {
            let ([fastest, median, slowest], bytes) =
                (contender.spread(), contender.peak_bytes as f64);
            println!(
                "| {median:.3} s | {fastest:.3}-{slowest:.3} | {:.3} | {:.0} MB | {:.2} | `{}` |",
                median / contenders[0].spread()[1],
                bytes / 1e6,
                bytes / size as f64,
                contender.label
            );
        }
        Ok(())
    }
}

fn build(root: &Path, target: &Path) -> Result<PathBuf> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    let status =
        cargo.current_dir(root).args(["build", "--release", "--package", "expressly"]).status()?;
    ensure!(status.success(), "the release build failed");
    Ok(target.join("release").join(format!("expressly{}", std::env::consts::EXE_SUFFIX)))
}
