//! Refuses `formula('b - a', a, b)`, which would quietly take `a` for `b`.
//!
//! This is a rule of the analyser, which sees a query as it was written. The function itself is asked
//! for its type again after optimisation, when aliases have given way to the columns behind them.

use datafusion::common::config::ConfigOptions;
use datafusion::common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion::common::{Result, plan_err};
use datafusion::logical_expr::{Expr, LogicalPlan};
use datafusion::optimizer::AnalyzerRule;
use formulift::Engine;

#[derive(Debug)]
pub struct ArgumentOrder;

impl AnalyzerRule for ArgumentOrder {
    fn name(&self) -> &str {
        "formula_argument_order"
    }

    fn analyze(&self, plan: LogicalPlan, _: &ConfigOptions) -> Result<LogicalPlan> {
        plan.apply_with_subqueries(|node| {
            node.apply_expressions(|root| {
                root.apply(|expr| check(expr).map(|()| TreeNodeRecursion::Continue))
            })
        })?;
        Ok(plan)
    }
}

/// Any other mistake in a call is the function's to report.
fn check(expr: &Expr) -> Result<()> {
    if let Expr::ScalarFunction(call) = expr
        && call.name() == "formula"
        && let [Expr::Literal(text, _), arguments @ ..] = &call.args[..]
        && let Some(text) = text.try_as_str().flatten()
        && let Ok(names) = Engine::new().variables(text)
        && let Some(arguments) = arguments.get(..names.len())
        && let Some(name) = misplaced(&names, arguments)
    {
        return plan_err!(
            "`{name}` is given for another name: give the arguments in the order that the formula uses them: {}",
            names.join(", ")
        );
    }
    Ok(())
}

/// A name whose column is missing from its own argument, and stands in another's place. An expression of
/// that column may well be meant for another name, so it counts only if the name's own place is taken too.
fn misplaced<'n>(names: &'n [String], arguments: &[Expr]) -> Option<&'n str> {
    let uses =
        |argument| -> Vec<_> { columns(argument).into_iter().map(|name| place(names, name)).collect() };
    let used: Vec<_> = arguments.iter().map(uses).collect();
    let belongs_at = |here: usize| match used[here][..] {
        [Some(there)] if there != here => Some(there),
        _ => None,
    };
    let is_astray = |here: usize, there: usize| {
        !used[there].contains(&Some(there))
            && (label(&arguments[here]).is_some() || belongs_at(there).is_some())
    };
    (0..arguments.len())
        .find_map(|here| belongs_at(here).filter(|&there| is_astray(here, there)))
        .map(|there| names[there].as_str())
}

/// Where the formula takes `column`. SQL lowers the case of any name that is not in quotes.
fn place(names: &[String], column: &str) -> Option<usize> {
    let exact = names.iter().position(|name| name == column);
    exact.or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(column)))
}

/// The names of the columns that `argument` is made of, without their tables.
fn columns(argument: &Expr) -> Vec<&str> {
    let all = || argument.column_refs().into_iter().map(|column| column.name.as_str()).collect();
    label(argument).map_or_else(all, |name| vec![name])
}

/// The name of a column or an alias, through any casts.
fn label(argument: &Expr) -> Option<&str> {
    match argument {
        Expr::Column(column) | Expr::OuterReferenceColumn(_, column) => Some(&column.name),
        Expr::Alias(alias) => Some(&alias.name),
        Expr::Cast(cast) => label(&cast.expr),
        Expr::TryCast(cast) => label(&cast.expr),
        _ => None,
    }
}
