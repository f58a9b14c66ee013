//! What PRS, 3APL and subgoal agents add to the shared surface: words that are not reserved, and braces.

use super::lexer::{Kind, Token};
use super::parser::{Parsed, Parser};

impl Parser<'_> {
    /// Takes `word` only where a term or a step follows it, so that a belief may still have that name.
    pub fn eat_word(&mut self, word: &str) -> bool {
        if !self.at(word) {
            return false;
        }
        let next = self.after(&self.token);
        let is_keyword = match self.text_of(&next) {
            "(" | "[" => !next.glued,
            "!" | "!!" | "?" | "??" | "~" | "+" | "-" | "-+" | "{" => true,
            _ => !matches!(next.kind, Kind::Sign | Kind::End),
        };
        is_keyword && self.eat(word)
    }

    /// True if `name(` is next.
    pub fn at_call(&self, name: &str) -> bool {
        self.at(name) && self.text_of(&self.after(&self.token)) == "("
    }

    /// `{ … }`. After an error it goes on to the closing brace, which would else be taken for the next sentence.
    pub fn within_braces<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let start = self.token.range.start;
        self.expect("{")?;
        let parsed = self.nested(inside).and_then(|parsed| self.close("}", start).map(|()| parsed));
        if parsed.is_err()
            && let Some(brace) = self.closing_brace()
        {
            self.token = brace;
            self.advance();
        }
        parsed
    }

    /// The brace that closes the block in hand, unless another plan starts first.
    fn closing_brace(&self) -> Option<Token> {
        let (mut depth, mut token) = (0_usize, self.token.clone());
        loop {
            match self.text_of(&token) {
                "" | "<-" => return None,
                "}" if depth == 0 => return Some(token),
                "}" => depth -= 1,
                "{" => depth += 1,
                _ => {}
            }
            token = self.after(&token);
        }
    }
}
