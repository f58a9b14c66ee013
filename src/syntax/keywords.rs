//! What PRS, 3APL and subgoal agents add to the shared surface: words that are not reserved, and braces.

use super::lexer::Kind;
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

    /// `{ … }`. After an error it goes on to the closing brace, which would else be taken for the next sentence.
    pub fn within_braces<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let start = self.token.range.start;
        self.expect("{")?;
        let parsed = self.nested(inside).and_then(|parsed| self.close("}", start).map(|()| parsed));
        let mut depth = usize::from(parsed.is_err());
        while depth > 0 && self.token.kind != Kind::End && !self.at(".") {
            depth = depth + usize::from(self.at("{")) - usize::from(self.at("}"));
            self.advance();
        }
        parsed
    }
}
