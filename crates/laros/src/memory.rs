//! The memory budget: how much more this process may take before it is killed or refused.
//!
//! Three things can end it: the machine's memory, its cgroup's limit, which is how containers and
//! clusters run jobs, and its `ulimit`. Each leaves its limit less what already counts against
//! that, and the budget is the least of these. It is measured anew for each request, so nothing has
//! to be given back.

use std::path::Path;

use crate::error::{Error, Result};

/// Requests up to this size are granted without asking the system, which takes some 100 µs.
const SURELY_FITS: u128 = 8 << 20;

/// Kept back for all that is allocated without asking, but never more than an eighth of a limit.
const RESERVE: u128 = 128 << 20;

/// Each `ulimit` on memory in `/proc/self/limits`, and what counts against it in `status`.
const ULIMITS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];

/// Where a version of cgroups keeps its figures.
struct Hierarchy {
    /// Its name in `/proc/self/cgroup`.
    controller: &'static str,
    root: &'static str,
    limit: &'static str,
    /// The line of `memory.stat` with what the kernel cannot take back, as it can cached files.
    held: &'static str,
}

const CGROUPS: [Hierarchy; 2] = [
    Hierarchy { controller: "", root: "/sys/fs/cgroup", limit: "memory.max", held: "anon " },
    Hierarchy {
        controller: "memory",
        root: "/sys/fs/cgroup/memory",
        limit: "memory.limit_in_bytes",
        held: "total_rss ",
    },
];

/// Refuses `bytes` for `what` if this process may not take that much beyond what it holds.
///
/// The limits are the machine's memory and, on Linux, the process's cgroup and `ulimit`. An
/// allocation beyond them would end the process without a message.
pub fn check_memory(what: &str, bytes: u128) -> Result<()> {
    if bytes <= SURELY_FITS {
        return Ok(());
    }
    let available = room(machine(), &|path| std::fs::read_to_string(path).unwrap_or_default());
    if bytes > available {
        return Err(Error::TooLarge { what: what.to_owned(), needed: bytes, available });
    }
    Ok(())
}

fn machine() -> u128 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    match system.total_memory() {
        0 => isize::MAX as u128, // The platform does not say.
        known => known.into(),
    }
}

/// What the tightest limit leaves. `read` gives the text of a system file, or none if it is absent.
fn room(machine: u128, read: &dyn Fn(&Path) -> String) -> u128 {
    let status = read(Path::new("/proc/self/status"));
    let own = |name| figure(&status, name).unwrap_or(0) * 1024;
    let mut room = left(machine, own("RssAnon:"));

    let limits = read(Path::new("/proc/self/limits"));
    for (name, held) in ULIMITS {
        if let Some(limit) = figure(&limits, name) {
            room = room.min(left(limit, own(held)));
        }
    }

    let memberships = read(Path::new("/proc/self/cgroup"));
    for hierarchy in &CGROUPS {
        // A job's limit is often set on a group that encloses the process's own.
        for group in hierarchy.group_in(&memberships).into_iter().flat_map(Path::ancestors) {
            let folder = Path::new(hierarchy.root).join(group);
            let limit = figure(&read(&folder.join(hierarchy.limit)), "");
            if let Some(limit) = limit.filter(|&limit| limit < machine) {
                let held = figure(&read(&folder.join("memory.stat")), hierarchy.held);
                room = room.min(left(limit, held.unwrap_or(own("RssAnon:"))));
            }
        }
    }
    room
}

fn left(limit: u128, held: u128) -> u128 {
    limit.saturating_sub(held + RESERVE.min(limit / 8))
}

impl Hierarchy {
    /// The process's group, relative to the root, from lines such as `4:memory:/slurm/job_7`.
    fn group_in<'a>(&self, memberships: &'a str) -> Option<&'a Path> {
        memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            let is_ours = controllers.split(',').any(|name| name == self.controller);
            is_ours.then(|| Path::new(group.trim_start_matches('/')))
        })
    }
}

/// The number after `name` on the first line that starts so. A word such as `unlimited` is none.
fn figure(text: &str, name: &str) -> Option<u128> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: u128 = 1 << 30;
    const STATUS: (&str, &str) = (
        "/proc/self/status",
        "VmSize:\t 3145728 kB\nRssAnon:\t 1048576 kB\nVmData:\t 2097152 kB\n",
    );

    /// The room on a machine of 64 GiB that has these files, with the reserve put back.
    fn gibibytes_with(files: &[(&str, &str)]) -> f64 {
        let read = |path: &Path| {
            let file = files.iter().find(|(name, _)| Path::new(name) == path);
            file.map_or(String::new(), |(_, text)| text.to_string())
        };
        (room(64 * GIB, &read) + RESERVE) as f64 / GIB as f64
    }

    #[test]
    fn the_machine_leaves_what_the_process_does_not_hold() {
        assert_eq!(gibibytes_with(&[]), 64.0);
        assert_eq!(gibibytes_with(&[STATUS]), 63.0);
    }

    #[test]
    fn a_soft_ulimit_counts_against_what_it_limits() {
        let with = |limits| gibibytes_with(&[STATUS, ("/proc/self/limits", limits)]);
        assert_eq!(with("Max address space   unlimited   unlimited   bytes\n"), 63.0);
        assert_eq!(with("Max address space   8589934592   unlimited   bytes\n"), 5.0);
        assert_eq!(with("Max data size   8589934592   unlimited   bytes\n"), 6.0);
    }

    #[test]
    fn the_limit_of_an_enclosing_cgroup_counts_without_its_cached_files() {
        let files = [
            STATUS,
            ("/proc/self/cgroup", "0::/job/step\n"),
            ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/job/memory.max", "8589934592\n"),
            ("/sys/fs/cgroup/job/memory.stat", "anon_thp 1\nanon 2147483648\nfile 6000000000\n"),
            ("/sys/fs/cgroup/other/memory.max", "1073741824\n"),
        ];
        assert_eq!(gibibytes_with(&files), 6.0);
    }

    #[test]
    fn a_container_of_the_first_version_sees_its_group_as_the_root() {
        let files = [
            STATUS,
            ("/proc/self/cgroup", "5:cpu,cpuacct:/elsewhere\n4:memory:/docker/abc\n0::/\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "4294967296\n"),
            ("/sys/fs/cgroup/memory/memory.stat", "rss 5\ntotal_rss 1610612736\n"),
        ];
        assert_eq!(gibibytes_with(&files), 2.5);
    }
}
