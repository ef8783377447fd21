//! Runs formulas over Parquet in DataFusion, embedded or on a Ballista cluster. See `README.md`.

mod cluster;
mod data;
mod function;
mod order;
mod queries;
mod race;

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use datafusion::prelude::{ParquetReadOptions, SessionContext};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
the commands are:
  (none)                                     Run the sample queries embedded, and race SQL
  query SQL                                  Run SQL on the tables `t` and `lineitem`, embedded
  check [SCHEDULER_PORT]                     Print the results of the sample queries
  ports                                      Print five free ports
  scheduler PORT
  executor SCHEDULER_PORT PORT GRPC_PORT FOLDER";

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
            show_samples(&context).await?;
            race::run(&context).await
        }
        ["query", sql] => show(&embedded().await?, sql).await,
        ["check"] => show_samples(&embedded().await?).await,
        ["check", port] => show_samples(&open(cluster::connect(port.parse()?).await?).await?).await,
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

/// Gives `context` the function, the check of its arguments, and the tables, which are written on first use.
async fn open(context: SessionContext) -> Outcome<SessionContext> {
    context.register_udf(function::formula().as_ref().clone());
    context.add_analyzer_rule(Arc::new(order::ArgumentOrder));
    for (name, maker) in data::TABLES {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/tables").join(name);
        if !folder.exists() {
            let unfinished = folder.with_extension("unfinished");
            data::write(&unfinished, maker)?;
            std::fs::rename(unfinished, &folder)?;
        }
        context.register_parquet(name, folder.to_string_lossy(), ParquetReadOptions::default()).await?;
    }
    Ok(context)
}

async fn show_samples(context: &SessionContext) -> Outcome {
    let [revenue, _] = queries::revenue("lineitem");
    for sql in [queries::MEASUREMENTS, queries::KINDS, &revenue] {
        show(context, sql).await?;
    }
    Ok(())
}

async fn show(context: &SessionContext, sql: &str) -> Outcome {
    Ok(context.sql(sql).await?.show().await?)
}
