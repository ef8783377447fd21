//! Lambdas, which are expanded at each call with the types of that call's arguments.

use super::checker::Checker;
use super::value::{Lambda, Operand, Val};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Checked, Id};
use crate::dialect::standard::parse::{Mention, Role, mentions};
use crate::hash::HashSet;

impl<'a> Checker<'a> {
    pub fn lambda(&mut self, id: Id) -> Checked<Lambda<'a>> {
        let lambda = Lambda { parsed: self.parsed, id, scope: self.scope };
        if self.expansions.site.is_none()
            && self.expansions.uncalled.entry(id).or_insert(Some(lambda)).is_some()
        {
            self.charge(lambda.parts().0.len(), self.parsed.syntax.span(id))?;
            let mut names = HashSet::default();
            if let Some(&twice) =
                lambda.parts().0.iter().find(|&&param| !names.insert(lambda.parsed.name(param)))
            {
                let message = format!("two parameters are named {}", quote(self.parsed.name(twice)));
                return Err(self.report(Diagnostic::new(Code::DuplicateName, twice, message)));
            }
        }
        Ok(lambda)
    }

    pub fn expand(&mut self, lambda: Lambda<'a>, args: &[Operand<'a>], whole: Span) -> Checked<Val<'a>> {
        let (params, body) = lambda.parts();
        // Each expansion reads the lambda's names and literals again.
        self.b.count_bytes(lambda.parsed.syntax.span(lambda.id).range().len());
        self.charge(2 + params.len(), whole)?;
        let here = self.expansions.site.unwrap_or(whole);
        if self.expansions.depth >= self.limits().nesting {
            let message = format!(
                "this lambda is recursive, or its calls pass the nesting limit of {}",
                self.limits().nesting
            );
            let help = "a lambda cannot lead to a call of itself; the application can raise the limit with `Limits::with_nesting`";
            return Err(self.problems.halt(Diagnostic::new(Code::Circular, here, message).with_help(help)));
        }
        let mut scope = self.frames.open(lambda.scope);
        for (&param, arg) in params.iter().zip(args) {
            let val = self.settle(arg.clone());
            self.frames.define(&mut scope, lambda.parsed.name(param), val);
        }
        let is_own = std::ptr::eq(lambda.parsed, self.own);
        if is_own {
            self.expansions.uncalled.insert(lambda.id, None);
        }

        let outer = (self.parsed, self.scope, self.expansions.site);
        (self.parsed, self.scope, self.expansions.site) = (lambda.parsed, scope, (!is_own).then_some(here));
        self.expansions.depth += 1;
        let result = self.expr(body).and_then(|result| self.settle(result));
        self.expansions.depth -= 1;
        (self.parsed, self.scope, self.expansions.site) = outer;
        self.at(whole);
        result
    }

    /// A lambda that is never called has no types to check, but its names can still be wrong.
    pub fn check_uncalled(&mut self) {
        let mut lambdas: Vec<_> = self.expansions.uncalled.values().flatten().copied().collect();
        lambdas.sort_by_key(|lambda| self.own.syntax.span(lambda.id).start);
        for lambda in lambdas {
            self.scope = lambda.scope;
            let mut seen = HashSet::default();
            for Mention { span, role, fields } in self.mentions(lambda) {
                let (name, fields) = (self.own.name(span), fields.iter().map(|&field| self.own.name(field)));
                let is_known = self.problems.is_halted()
                    || self.is_defined(name)
                    || self.function(name).is_some()
                    || self.dotted(name, fields).is_some()
                    || self.document.is_some() && role != Role::Function;
                match role {
                    _ if is_known || !seen.insert((name, role)) => {}
                    Role::Function => _ = self.report(self.unknown_function(span)),
                    _ => _ = self.report(self.unknown_name(span)),
                }
            }
        }
    }

    fn mentions(&self, lambda: Lambda<'a>) -> Vec<Mention> {
        mentions(lambda.parsed, lambda.id, &|name| self.library.calls_last(name))
    }

    /// The names that `lambda` uses but does not define, each at its first use in each role.
    pub fn free_names(&self, lambda: Lambda<'a>) -> Vec<(Span, Role)> {
        let mut seen = HashSet::default();
        let all = self.mentions(lambda).into_iter().map(|mention| (mention.span, mention.role));
        all.filter(|&(span, role)| seen.insert((lambda.parsed.name(span), role))).collect()
    }
}
