//! A position in a list of tokens.
//!
//! `::=`, `<-` and `[: i]` are not Rust, so the parser works on token trees, and asks syn only to
//! vet the pieces that are.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use std::rc::Rc;
use syn::parse::Parse;
use syn::{Error, Result};

/// Deeper nesting is refused rather than risk the compiler's stack.
const MAX_DEPTH: usize = 200;

#[derive(Clone)]
pub struct Cursor {
    tokens: Rc<[TokenTree]>,
    position: usize,
    /// What an error points at when there are no tokens.
    outer: Span,
    depth: usize,
}

/// Opens the invisible groups that `macro_rules!` puts around fragments. Those that hold more
/// than a path become parentheses, to keep their precedence.
fn open_fragments(stream: TokenStream, tokens: &mut Vec<TokenTree>) {
    for token in stream {
        match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                let single = group.stream().into_iter().count() == 1;
                if single || syn::parse2::<syn::Path>(group.stream()).is_ok() {
                    open_fragments(group.stream(), tokens);
                } else {
                    let mut parenthesised = Group::new(Delimiter::Parenthesis, group.stream());
                    parenthesised.set_span(group.span());
                    tokens.push(parenthesised.into());
                }
            }
            token => tokens.push(token),
        }
    }
}

/// Checks that `tokens` are a `T`, so that they cannot spoil the rest of the expansion.
pub fn vetted<T: Parse>(tokens: TokenStream, span: Span, what: &str) -> Result<TokenStream> {
    if tokens.is_empty() {
        return Err(Error::new(span, format!("expected {what}")));
    }
    syn::parse2::<T>(tokens.clone()).map(|_| tokens).map_err(|error| {
        // syn blames the whole macro for an early end.
        let early = error.to_string().starts_with("unexpected end");
        if early { Error::new(span, format!("{what} is incomplete here")) } else { error }
    })
}

impl Cursor {
    pub fn new(stream: TokenStream, outer: Span) -> Self {
        let mut tokens = Vec::new();
        open_fragments(stream, &mut tokens);
        Self { tokens: tokens.into(), position: 0, outer, depth: 0 }
    }

    /// A cursor over the contents of `group`.
    pub fn inside(&self, group: &Group) -> Self {
        Self { depth: self.depth, ..Self::new(group.stream(), group.span()) }
    }

    /// Runs a parser that may come back to itself.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.deepen()?;
        let result = parse(self);
        self.depth = depth;
        result
    }

    /// Counts one more level of the tree, until the enclosing [`Cursor::nested`] ends.
    pub fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.error("this is nested too deeply; name a part of it with `let`"));
        }
        Ok(())
    }

    pub fn is_end(&self) -> bool {
        self.position >= self.tokens.len()
    }

    pub fn peek(&self, ahead: usize) -> Option<&TokenTree> {
        self.tokens.get(self.position + ahead)
    }

    pub fn advance(&mut self) -> Option<TokenTree> {
        let token = self.peek(0).cloned();
        self.position += usize::from(token.is_some());
        token
    }

    /// The token before this position.
    pub fn previous(&self) -> Option<&TokenTree> {
        self.tokens[..self.position].last()
    }

    pub fn previous_span(&self) -> Span {
        self.previous().map_or(self.outer, TokenTree::span)
    }

    /// The next token, or at the end the last.
    pub fn span(&self) -> Span {
        self.peek(0).map_or(self.previous_span(), TokenTree::span)
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(self.span(), message)
    }

    /// The tokens between an earlier copy of this cursor and this one.
    pub fn since(&self, start: &Self) -> TokenStream {
        self.tokens[start.position..self.position].iter().cloned().collect()
    }

    /// Takes tokens up to the first place where `stop` holds.
    pub fn until(&mut self, stop: impl Fn(&Self) -> bool) -> TokenStream {
        let start = self.clone();
        while !self.is_end() && !stop(self) {
            self.position += 1;
        }
        self.since(&start)
    }

    /// Whether the next tokens are this keyword or operator.
    pub fn at(&self, text: &str) -> bool {
        if let Some(TokenTree::Ident(word)) = self.peek(0) {
            return word == text;
        }
        text.chars().enumerate().all(|(index, expected)| match self.peek(index) {
            Some(TokenTree::Punct(mark)) => {
                // `macro_rules!` keeps only Rust's own operators joined, so it parts `::` from `=`.
                let may_part = index + 1 == text.len() || (text, index) == ("::=", 1);
                let joined = may_part || mark.spacing() == Spacing::Joint;
                mark.as_char() == expected && joined
            }
            _ => false,
        })
    }

    /// Takes this keyword or operator if it is next.
    pub fn eat(&mut self, text: &str) -> Option<Span> {
        let span = self.at(text).then(|| self.span())?;
        let is_word = matches!(self.peek(0), Some(TokenTree::Ident(_)));
        self.position += if is_word { 1 } else { text.len() };
        Some(span)
    }

    pub fn expect(&mut self, text: &str, context: &str) -> Result<Span> {
        self.eat(text).ok_or_else(|| self.error(format!("expected `{text}` {context}")))
    }

    pub fn expect_end(&self) -> Result<()> {
        match self.peek(0) {
            None => Ok(()),
            Some(TokenTree::Group(_)) => Err(self.error("unexpected bracket")),
            Some(token) => Err(self.error(format!("unexpected `{token}`"))),
        }
    }

    pub fn peek_group(&self, delimiter: Delimiter) -> Option<Group> {
        match self.peek(0) {
            Some(TokenTree::Group(group)) if group.delimiter() == delimiter => Some(group.clone()),
            _ => None,
        }
    }

    pub fn eat_group(&mut self, delimiter: Delimiter) -> Option<Group> {
        self.peek_group(delimiter).inspect(|_| self.position += 1)
    }

    pub fn eat_ident(&mut self) -> Option<Ident> {
        let Some(TokenTree::Ident(word)) = self.peek(0).cloned() else { return None };
        self.position += 1;
        Some(word)
    }

    /// Parses the rest as items with commas between them. Also tells whether there was a comma.
    pub fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<(Vec<T>, bool)> {
        let (mut items, mut comma) = (Vec::new(), false);
        while !self.is_end() {
            items.push(item(self)?);
            match self.eat(",") {
                Some(_) => comma = true,
                None => self.expect_end()?,
            }
        }
        Ok((items, comma))
    }

    /// Skips `<..>`, which starts here.
    pub fn skip_generics(&mut self) -> Result<()> {
        let (mut depth, open) = (0_usize, self.span());
        while !self.is_end() && !self.at(";") {
            if self.eat("->").is_some() {
                continue;
            }
            depth = depth + usize::from(self.at("<")) - usize::from(self.at(">"));
            self.position += 1;
            if depth == 0 {
                return Ok(());
            }
        }
        Err(Error::new(open, "this `<` has no `>`"))
    }

    /// Takes a path such as `a::B::<8>::c`. In a type, generics need no `::`.
    pub fn path(&mut self, in_type: bool) -> Result<TokenStream> {
        let start = self.clone();
        self.eat("::");
        loop {
            if self.at("<") {
                self.skip_generics()?;
            } else if self.eat_ident().is_none() {
                return Err(self.error("expected a name"));
            } else if in_type && self.at("<") && !self.at("<-") {
                self.skip_generics()?;
            }
            if self.at("::=") || self.eat("::").is_none() {
                return vetted::<syn::TypePath>(self.since(&start), start.span(), "a name");
            }
        }
    }

    /// Takes a type.
    pub fn ty(&mut self) -> Result<TokenStream> {
        let span = self.span();
        match self.peek(0) {
            Some(TokenTree::Group(_)) => {
                vetted::<syn::Type>(self.advance().into_iter().collect(), span, "a type")
            }
            Some(TokenTree::Ident(word)) if word == "_" => Ok(self.advance().into_iter().collect()),
            Some(TokenTree::Ident(_)) => self.path(true),
            _ if self.at("::") || (self.at("<") && !self.at("<-")) => self.path(true),
            _ => Err(self.error("expected a type, such as `Int<8>`")),
        }
    }
}
