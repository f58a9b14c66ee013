//! Jason's project files.

use super::lexer::{Family, Kind};
use super::parser::{Parsed, Parser};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::{Source, Span};
use crate::term::Term;

const MAX_COPIES: i64 = 1_000_000;

#[derive(Default)]
pub(crate) struct Project {
    pub members: Vec<Member>,
    /// Where to look for source files, relative to the project's folder.
    pub source_paths: Vec<String>,
    /// The Java classes that it names, each with the keyword before it.
    pub classes: Vec<(&'static str, Span)>,
}

/// `name file.asl [options] #copies;`
pub(crate) struct Member {
    pub name: Span,
    pub file: Option<Span>,
    /// Each option's name, and its value without quotes.
    pub options: Vec<(Span, String)>,
    pub copies: usize,
}

pub(crate) fn parse(source: &Source) -> Result<Project> {
    Ok(Parser::new(source, Family::AgentSpeak).project()?)
}

const SECTIONS: [&str; 7] =
    ["infrastructure", "environment", "executionControl", "agents", "directives", "classpath", "aslSourcePath"];
const CLASS_OPTIONS: [&str; 3] = ["agentClass", "agentArchClass", "beliefBaseClass"];

impl Parser<'_> {
    fn project(&mut self) -> Parsed<Project> {
        let shape = |error: Diagnostic| error.help("a project reads `MAS name { agents: alice; bob; }`");
        self.expect("MAS").and_then(|()| self.word("the project's name")).map_err(shape)?;
        let opened = self.token.range.start;
        self.expect("{").map_err(shape)?;
        let mut project = Project::default();
        while !self.at("}") && self.token.kind != Kind::End {
            let Some(section) = SECTIONS.into_iter().find(|section| self.eat(section)) else {
                return Err(self.expected("a section").help(format!("the sections are {}", SECTIONS.join(", "))));
            };
            self.expect(":")?;
            while !self.at("}") && self.token.kind != Kind::End && !self.at_section() {
                self.entry(section, &mut project)?;
            }
        }
        self.close("}", opened)?;
        if self.token.kind != Kind::End {
            return Err(self.expected("the end of the file"));
        }
        Ok(project)
    }

    fn at_section(&self) -> bool {
        self.text_of(&self.after(&self.token)) == ":"
    }

    fn entry(&mut self, section: &'static str, project: &mut Project) -> Parsed<()> {
        match section {
            "agents" => return self.member(project),
            "aslSourcePath" => project.source_paths.push(self.string()?),
            "classpath" => drop(self.string()?),
            "directives" => {
                self.word("a directive's name")?;
                self.expect("=")?;
                project.classes.push((section, self.class()?));
            }
            _ => {
                project.classes.push((section, self.class()?));
                return if self.eat("at") { self.string().map(drop) } else { Ok(()) };
            }
        }
        self.expect(";")
    }

    fn member(&mut self, project: &mut Project) -> Parsed<()> {
        let name = self.word("an agent's name")?;
        let is_file = !matches!(self.text(), "[" | "#" | ";" | "}" | "at") && !CLASS_OPTIONS.contains(&self.text());
        let on_same_line = !self.source.text()[self.end..self.token.range.start].contains('\n');
        let is_file = is_file && (on_same_line || self.text().contains('.'));
        let file = if is_file { Some(self.word("a file's name")?) } else { None };
        let mut member = Member { name, file, options: Vec::new(), copies: 1 };
        loop {
            let opened = self.token.range.start;
            if self.eat("[") {
                member.options.extend(self.separated(",", Self::option)?);
                self.close("]", opened)?;
            } else if let Some(keyword) = CLASS_OPTIONS.into_iter().find(|keyword| self.eat(keyword)) {
                project.classes.push((keyword, self.class()?));
            } else if self.eat("#") {
                let Kind::Constant(Term::Int(copies @ 0..=MAX_COPIES)) = self.token.kind else {
                    return Err(self.expected(&format!("a number of agents, up to {MAX_COPIES}")));
                };
                self.advance();
                member.copies = copies as usize;
            } else if self.eat("at") {
                self.string()?;
            } else {
                project.members.push(member);
                return self.expect(";").map_err(|error| error.help("end each agent's line with `;`"));
            }
        }
    }

    fn option(&mut self) -> Parsed<(Span, String)> {
        let name = self.word("an option")?;
        self.expect("=")?;
        let value = match self.token.kind {
            Kind::Constant(Term::Str(_)) => self.string()?,
            _ => self.word("a value")?.text().to_owned(),
        };
        Ok((name, value))
    }

    fn string(&mut self) -> Parsed<String> {
        let Kind::Constant(Term::Str(text)) = self.token.kind.clone() else { return Err(self.expected("a string")) };
        self.advance();
        Ok(text.to_string())
    }

    /// A name, a path or a class: tokens with no space between them.
    fn word(&mut self, what: &str) -> Parsed<Span> {
        let start = self.token.range.start;
        let belongs = |parser: &Self| match parser.token.kind {
            Kind::Sign => matches!(parser.text(), "." | ".." | "/" | "-"),
            Kind::End | Kind::Constant(Term::Str(_)) | Kind::Bad(..) => false,
            _ => true,
        };
        if !belongs(self) {
            return Err(self.expected(what));
        }
        self.advance();
        while self.token.glued && belongs(self) {
            self.advance();
        }
        Ok(self.span_from(start))
    }

    /// A class's name; its arguments are skipped.
    fn class(&mut self) -> Parsed<Span> {
        let name = self.word("a class")?;
        let (opened, mut depth) = (self.token.range.start, usize::from(self.eat("(")));
        while depth > 0 {
            match self.text() {
                "(" => depth += 1,
                ")" => depth -= 1,
                "" => self.close(")", opened)?,
                _ => {}
            }
            self.advance();
        }
        Ok(name)
    }
}
