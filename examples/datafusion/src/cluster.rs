//! The parts of a Ballista cluster on loopback. A plan travels with the function's name and the
//! formula's text, so each process registers the function and compiles for its own CPU.

use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use ballista::prelude::{SessionConfigExt, SessionContextExt};
use ballista_core::registry::BallistaFunctionRegistry;
use ballista_core::utils::default_session_builder;
use ballista_executor::executor_process::{ExecutorProcessConfig, start_executor_process};
use ballista_scheduler::cluster::BallistaCluster;
use ballista_scheduler::config::SchedulerConfig;
use ballista_scheduler::scheduler_process::start_server;
use datafusion::execution::FunctionRegistry;
use datafusion::prelude::{SessionConfig, SessionContext};

use crate::{Outcome, function};

const HOST: Ipv4Addr = Ipv4Addr::LOCALHOST;

/// Ports that nothing listens on.
pub fn free_ports(count: usize) -> Outcome<Vec<u16>> {
    let listeners = (0..count).map(|_| TcpListener::bind((HOST, 0))).collect::<Result<Vec<_>, _>>()?;
    listeners.iter().map(|listener| Ok(listener.local_addr()?.port())).collect()
}

pub async fn scheduler(port: u16) -> Outcome {
    let formula = function::formula();
    let config = SchedulerConfig {
        bind_host: HOST.to_string(),
        bind_port: port,
        external_host: HOST.to_string(),
        override_session_builder: Some(Arc::new(move |config| {
            let mut state = default_session_builder(config)?;
            state.register_udf(formula.clone())?;
            Ok(state)
        })),
        ..SchedulerConfig::default()
    };
    let cluster = BallistaCluster::new_from_config(&config).await?;
    Ok(start_server(cluster, (HOST, port).into(), Arc::new(config)).await?)
}

pub async fn executor(scheduler_port: u16, [port, grpc_port]: [u16; 2], work_dir: &str) -> Outcome {
    // Ballista's default lacks the functions of lists.
    let mut registry = BallistaFunctionRegistry::from(&SessionContext::new().state());
    let formula = function::formula();
    registry.scalar_functions.insert(formula.name().to_owned(), formula);
    let config = ExecutorProcessConfig {
        bind_host: HOST.to_string(),
        external_host: Some(HOST.to_string()),
        port,
        grpc_port,
        scheduler_host: HOST.to_string(),
        scheduler_port,
        scheduler_connect_timeout_seconds: 30,
        vcores: 1,
        work_dir: Some(work_dir.to_owned()),
        override_function_registry: Some(Arc::new(registry)),
        ..ExecutorProcessConfig::default()
    };
    Ok(start_executor_process(Arc::new(config)).await?)
}

pub async fn connect(scheduler_port: u16) -> Outcome<SessionContext> {
    let state = default_session_builder(SessionConfig::new_with_ballista().with_target_partitions(8))?;
    Ok(SessionContext::remote_with_state(&format!("df://{HOST}:{scheduler_port}"), state).await?)
}
