//! Runs formulas over Parquet in DataFusion, embedded or on a Ballista cluster. See `README.md`.

mod cluster;
mod data;
mod function;
mod order;
mod race;

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use datafusion::prelude::{ParquetReadOptions, SessionContext};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
the commands are:
  (none)                                     Run a query embedded, and race SQL
  query SQL                                  Run SQL on the table `t`, embedded
  check [SCHEDULER_PORT]                     Print the result of the sample query
  ports                                      Print five free ports
  scheduler PORT
  executor SCHEDULER_PORT PORT GRPC_PORT FOLDER";

/// Its aggregates do not depend on the order of the rows, so any two runs agree in every digit.
const SAMPLE: &str = "
    SELECT n, count(y) AS rows, min(y) AS least, max(y) AS most, sum(digits) AS checksum
    FROM (
        SELECT n, formula('a * sin(b)', a, b) AS y,
            formula('int(1e6 * a * sin(b)) % (1000003 * n)', a, b, n) AS digits
        FROM t
    )
    GROUP BY n ORDER BY n";

#[tokio::main]
async fn main() -> ExitCode {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let outcome = run(&args.iter().map(String::as_str).collect::<Vec<_>>()).await;
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

async fn run(args: &[&str]) -> Outcome {
    let embedded = || open(SessionContext::new());
    match *args {
        [] => {
            let context = embedded().await?;
            show(&context, SAMPLE).await?;
            race::run(&context).await
        }
        ["query", sql] => show(&embedded().await?, sql).await,
        ["check"] => show(&embedded().await?, SAMPLE).await,
        ["check", port] => show(&open(cluster::connect(port.parse()?).await?).await?, SAMPLE).await,
        ["ports"] => {
            cluster::free_ports(5)?.iter().for_each(|port| println!("{port}"));
            Ok(())
        }
        ["scheduler", port] => cluster::scheduler(port.parse()?).await,
        ["executor", scheduler, port, grpc_port, folder] => {
            cluster::executor(scheduler.parse()?, [port.parse()?, grpc_port.parse()?], folder).await
        }
        _ => Err(USAGE.into()),
    }
}

/// Gives `context` the function, the check of its arguments, and the table `t`, which is written on first use.
async fn open(context: SessionContext) -> Outcome<SessionContext> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/table");
    if !folder.exists() {
        let unfinished = folder.with_extension("unfinished");
        data::write(&unfinished)?;
        std::fs::rename(unfinished, &folder)?;
    }
    context.register_udf(function::formula().as_ref().clone());
    context.add_analyzer_rule(Arc::new(order::ArgumentOrder));
    context.register_parquet("t", folder.to_string_lossy(), ParquetReadOptions::default()).await?;
    Ok(context)
}

async fn show(context: &SessionContext, sql: &str) -> Outcome {
    Ok(context.sql(sql).await?.show().await?)
}
