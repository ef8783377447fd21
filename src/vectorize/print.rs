//! Prints a plan for `explain`. A location is `@` and its number.

use std::fmt;

use super::{Call, Fetch, Location, Loop, Plan, Routine, Text, Work};
use crate::value::Value;

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}", self.0)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (fetch, buffer) in &self.fetches {
            let what = match fetch {
                Fetch::Numbers(_, ty) => ty.to_string(),
                Fetch::Planes { ty, second: None, presence, .. } => {
                    format!("{ty}, and {presence} = presence")
                }
                Fetch::Planes { second: Some(second), presence, .. } => {
                    format!("words, with any more in {second} and {presence},")
                }
                Fetch::Mask(input) => format!("presence of input {input}"),
                Fetch::Presence(..) => "presence".to_owned(),
                Fetch::Lengths(..) => "lengths".to_owned(),
                Fetch::Texts(..) => "texts".to_owned(),
                Fetch::Validity => "validity".to_owned(),
            };
            write!(f, "{} = {what}", buffer.location)?;
            fetch.field().map_or(Ok(()), |field| write!(f, " of input {}", field.input))?;
            writeln!(f)?;
        }
        for (output, buffer) in self.results.iter().enumerate() {
            writeln!(f, "{} = output {output}", buffer.location)?;
        }
        for (index, stage) in self.stages.iter().enumerate() {
            if !stage.body.steps.is_empty() {
                write!(f, "loop{index}:\n{}", stage.body)?;
            }
            stage.calls.iter().try_for_each(|call| writeln!(f, "{call}"))?;
        }
        Ok(())
    }
}

impl fmt::Display for Loop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, step) in self.steps.iter().enumerate() {
            let name = match step.work {
                Work::Const(word) => Value::from_word(step.ty, word).to_string(),
                Work::Uniform(location) => format!("uniform {location}"),
                Work::Load(location) => format!("load {location}"),
                Work::Store(location) => format!("store {location}"),
                Work::Unary(op) => format!("{op:?}"),
                Work::Binary(op) => format!("{op:?}"),
                Work::Fits(op) => format!("{op:?}_fits"),
                other => format!("{other:?}"),
            };
            let args: String = step.args.iter().map(|arg| format!(" v{}", arg.0)).collect();
            match step.work {
                Work::Store(_) | Work::Require => writeln!(f, "  {}{args}", name.to_lowercase())?,
                _ => writeln!(f, "  v{index}: {} = {}{args}", step.ty, name.to_lowercase())?,
            }
        }
        Ok(())
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = ", self.result)?;
        match &self.routine {
            Routine::Math(function) => f.write_str(&format!("{function:?}").to_lowercase())?,
            Routine::Member(_) => f.write_str("member")?,
            Routine::Probe(probe, texts) => {
                f.write_str(probe.name())?;
                let operands = if texts[0] == texts[1] { &texts[..1] } else { texts };
                for Text::Fixed([location, _]) | Text::Fetched(location) in operands {
                    write!(f, " {location}")?;
                }
            }
        }
        self.args.iter().try_for_each(|(location, _)| write!(f, " {location}"))
    }
}
