//! Lambdas, which are expanded (inlined) at each call with the types of that call's arguments.

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Checked, Id};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Lambda, Operand, Val};
use crate::dialect::standard::resolve::Role;
use crate::support::hash::HashSet;

impl<'a> Checker<'a> {
    pub fn lambda(&mut self, id: Id) -> Checked<Lambda<'a>> {
        let lambda = Lambda { parsed: self.parsed, id, frame: self.frame };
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
        let frame = self.frames.open(lambda.frame, lambda.parsed.first_local(lambda.id));
        for arg in args.iter().take(params.len()) {
            let val = self.settle(arg.clone());
            self.frames.define(frame, val);
        }
        let is_own = std::ptr::eq(lambda.parsed, self.own);
        if is_own {
            self.expansions.uncalled.insert(lambda.id, None);
        }

        let outer = (self.parsed, self.frame, self.expansions.site);
        (self.parsed, self.frame, self.expansions.site) = (lambda.parsed, frame, (!is_own).then_some(here));
        self.expansions.depth += 1;
        let result = self.expr(body).and_then(|result| self.settle(result));
        self.expansions.depth -= 1;
        (self.parsed, self.frame, self.expansions.site) = outer;
        self.at(whole);
        result
    }

    /// A lambda that is never called has no types to check, but its names can still be wrong.
    pub fn check_uncalled(&mut self) {
        let mut lambdas: Vec<_> = self.expansions.uncalled.values().flatten().copied().collect();
        lambdas.sort_by_key(|lambda| self.own.syntax.span(lambda.id).start);
        for lambda in lambdas {
            self.frame = lambda.frame;
            let mut seen = HashSet::default();
            for mention in lambda.captures() {
                let (name, role) = (self.name(mention), mention.role);
                let is_known = self.problems.is_halted()
                    || self.is_defined(name)
                    || self.function(name.text).is_some()
                    || mention.dotted.is_some()
                    || self.dotted_at(mention).is_some()
                    || self.document.is_some() && role != Role::Function;
                match role {
                    _ if is_known || !seen.insert((name.text, role)) => {}
                    Role::Function => _ = self.report(self.unknown_function(mention)),
                    _ => _ = self.report(self.unknown_name(mention)),
                }
            }
        }
    }
}
