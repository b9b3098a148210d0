//! Job shops as JSPLIB has them: the numbers of jobs and of machines, then a line for each job with a
//! machine and a duration for each step.

use super::shop::{Job, Step};
use super::text::{self, LineError};

/// Durations are kept small enough that their sum cannot overflow.
type Number = u32;

pub fn parse(text: &str) -> Result<Vec<Job>, LineError> {
    let (mut size, mut jobs, mut last) = (None, Vec::new(), 1);
    for line in text::lines(text) {
        let (line, code) = line?;
        let here = |message| LineError { line, message };
        match (size, &numbers(code).map_err(here)?[..]) {
            (None, &[jobs, machines]) => size = Some((jobs as usize, machines)),
            (None, _) => {
                return Err(here("expected the number of jobs and that of machines".into()));
            }
            (Some((count, _)), _) if jobs.len() == count => {
                return Err(here(format!("there are more jobs than the {count} announced")));
            }
            (Some((_, machines)), numbers) => jobs.push(job(numbers, machines).map_err(here)?),
        }
        last = line;
    }
    let message = match size {
        Some((count, _)) if count == jobs.len() => return Ok(jobs),
        Some((count, _)) => format!("the file ends after {} of its {count} jobs", jobs.len()),
        None => "the file holds no job shop".into(),
    };
    Err(LineError { line: last, message })
}

fn numbers(code: &str) -> Result<Vec<Number>, String> {
    let number = |word: &str| {
        word.parse()
            .map_err(|_| format!("`{word}` is not a whole number from 0 to {}", Number::MAX))
    };
    code.split_whitespace().map(number).collect()
}

fn job(numbers: &[Number], machines: Number) -> Result<Job, String> {
    let (steps, []) = numbers.as_chunks() else {
        return Err("the last step has a machine and no duration".into());
    };
    let step = |&[machine, duration]: &[Number; 2]| match machine < machines {
        true => Ok(Step { machine: machine as usize, duration: duration.into() }),
        false => Err(format!("there is no machine {machine}: the {machines} are numbered from 0")),
    };
    steps.iter().map(step).collect()
}
