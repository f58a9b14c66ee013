//! The numbers that Prolog has and an agent has not: floats with no fraction, and integers beyond 64 bits.

use super::{Float, Term, sym};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};

impl Term {
    /// A float, even if it has no fraction. Prolog has one zero.
    pub(crate) fn float(value: f64) -> Self {
        Self::Float(Float((value + 0.0).to_bits()))
    }

    /// An integer of any size, from its decimal digits and any sign. A big one is `'$integer'("Digits")`.
    pub(crate) fn integer(text: &str) -> Self {
        text.parse().map_or_else(
            |_| {
                let digits = text.trim_start_matches(['-', '0']);
                let sign = if text.starts_with('-') { "-" } else { "" };
                Self::compound(sym::BIG, [Self::string(format!("{sign}{digits}"))])
            },
            Self::Int,
        )
    }

    /// The same from digits in another base.
    pub(crate) fn integer_in(radix: u32, digits: &str) -> Self {
        let mut decimal = vec![0];
        for mut carry in digits.chars().filter_map(|digit| digit.to_digit(radix)) {
            for place in &mut decimal {
                carry += *place * radix;
                (*place, carry) = (carry % 10, carry / 10);
            }
            while carry > 0 {
                decimal.push(carry % 10);
                carry /= 10;
            }
        }
        Self::integer(&decimal.iter().rev().filter_map(|&place| char::from_digit(place, 10)).collect::<String>())
    }

    /// The sign and digits of an integer beyond 64 bits.
    pub(crate) fn big_digits(&self) -> Option<&str> {
        let (sym::BIG, [Self::Str(text)]) = self.view() else { return None };
        let digits = text.strip_prefix('-').unwrap_or(text);
        (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(text)
    }

    /// The term with `change` applied to each part that is not a compound.
    pub(crate) fn map_leaves(&self, change: &mut impl FnMut(&Self) -> Self) -> Self {
        if let Self::Compound(_) = self { self.map_args(|arg| arg.map_leaves(change)) } else { change(self) }
    }

    /// A term from Prolog as an agent has it, to whom `1.0` is `1`. An integer that would be rounded is refused.
    pub(crate) fn for_agent(&self) -> Result<Self> {
        if let Some(big) = self.subterms().find(|term| term.big_digits().is_some()) {
            let error = Diagnostic::error(format!("the integer {big} is beyond the 64 bits that an agent has"));
            return Err(Error::fault_in(big, error.help("keep it out of actions and fluents, or make it a float")));
        }
        Ok(self.map_leaves(&mut |leaf| {
            if let Self::Float(value) = leaf { Self::number(value.get()) } else { leaf.clone() }
        }))
    }
}
