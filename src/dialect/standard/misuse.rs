//! Calls that are wrong whatever the types of their arguments.

use super::check::Checker;
use super::function::Function;
use super::separator::{comma_in_number, is_grouped, starts_whole};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Id, wrong_count};

impl<'a> Checker<'a> {
    pub(super) fn misuse(
        &self,
        name_span: Span,
        function: Function<'a>,
        args: &[Id],
        whole: Span,
    ) -> Option<Diagnostic> {
        let (name, source) = (self.parsed.name(name_span), &*self.parsed.source);
        let takes = function.takes();
        if args.len() == 1
            && matches!(function, Function::Builtin(_))
            && name != "log"
            && name.eq_ignore_ascii_case("log")
        {
            let message =
                format!("{} means base 10 in a spreadsheet, but base e in mathematics", quote(name));
            let problem = Diagnostic::new(Code::Notation, name_span, message);
            return Some(
                problem.with_help("write `log10` or `ln` to say which").with_fix(name_span, "log10"),
            );
        }
        if self.parsed.doubtful.is_empty() {
            return wrong_count(name, takes, args.len(), whole);
        }
        let commas = args
            .windows(2)
            .map(|pair| self.parsed.syntax.span(pair[0]).gap(self.parsed.syntax.span(pair[1])));
        let mut numbers = commas.clone().filter_map(|comma| self.number_around(comma));
        let has_spaced_comma = commas.clone().any(|comma| comma.range().len() > 1);
        let doubtful = match *takes.end() {
            most if args.len() > most => numbers.next(),
            // Nothing else would catch `min(x, 1,500)`, where the one comma without a blank stands out.
            usize::MAX if has_spaced_comma => numbers.find(|number| is_grouped(number.text(source))),
            // `ceil(2,5)` would leave the 2 as it is, so it is far likelier to mean 2.5.
            _ if is_directed_rounding(function) => numbers.find(|number| starts_whole(number.text(source))),
            _ => None,
        };
        doubtful
            .map(|number| comma_in_number(number, source))
            .or_else(|| wrong_count(name, takes, args.len(), whole))
    }

    fn number_around(&self, comma: Span) -> Option<Span> {
        self.doubtful_numbers(Span::default().gap(comma))
            .last()
            .copied()
            .filter(|number| number.end > comma.start)
    }
}

fn is_directed_rounding(function: Function<'_>) -> bool {
    matches!(function, Function::Builtin(builtin) if matches!(builtin.name, "floor" | "ceil" | "trunc"))
}
