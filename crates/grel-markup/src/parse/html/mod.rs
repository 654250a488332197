//! HTML's tree construction. The modes and their names are those of the HTML standard, section 13.2.6, and
//! comments mark where jsoup goes its own way.

mod body;
mod formatting;
mod open_elements;
mod outline;
mod tables;

use grel_value::internal::{Arena, Fault};

pub(super) use body::can_open_body;

use super::draft::Draft;
use super::tokens::{Tag, Token, Tokenizer};
use crate::document::{Kind, NodeId, check_depth};

/// Whose rules end the sections and cells of a table. The two differ where an end tag is missing or wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TableRules {
    Jsoup,
    Standard,
}

pub(super) fn parse<'a>(
    text: &'a str,
    table_rules: TableRules,
    arena: &'a Arena,
) -> Result<Draft<'a>, Fault<'a>> {
    let mut builder = Builder::new(text, table_rules, arena);
    loop {
        let token = match builder.self_closed.take() {
            Some(name) => Token::End(name, name),
            None => builder.tokens.next(),
        };
        builder.in_table_text &= matches!(token, Token::Text(..));
        builder.process(token);
        if builder.redirections > MOST_REDIRECTIONS {
            return Err(arena.fault("the HTML has tags in an order that OpenRefine cannot parse"));
        }
        check_depth(builder.open.len(), arena)?;
        // Most rules search these two lists.
        arena.spend(1 + (builder.open.len() + builder.formatting.len()) / 32)?;
        if matches!(token, Token::EndOfText) {
            return Ok(builder.draft);
        }
    }
}

/// How often modes may hand one token on to each other. Beyond this they are going round in a circle.
const MOST_REDIRECTIONS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Initial,
    BeforeHtml,
    BeforeHead,
    InHead,
    InHeadNoscript,
    AfterHead,
    InBody,
    InTable,
    InCaption,
    InColumnGroup,
    InTableBody,
    InRow,
    InCell,
    InSelect,
    InSelectInTable,
    InTemplate,
    AfterBody,
    AfterAfterBody,
    InFrameset,
    AfterFrameset,
    AfterAfterFrameset,
}

/// An element, with its name at hand.
#[derive(Clone, Copy)]
struct Open<'a> {
    id: NodeId,
    name: &'a str,
    /// Whether it stems from mending misnested tags. jsoup never takes such a one as equal to a written one.
    is_mended: bool,
}

impl<'a> Open<'a> {
    fn new(id: NodeId, name: &'a str) -> Self {
        Open { id, name, is_mended: false }
    }
}

struct Builder<'a> {
    tokens: Tokenizer<'a>,
    draft: Draft<'a>,
    table_rules: TableRules,
    mode: Mode,
    template_modes: Vec<Mode>,
    open: Vec<Open<'a>>,
    /// The formatting elements to open again after a block. `None` is a marker that they do not cross.
    formatting: Vec<Option<Open<'a>>>,
    head: Option<Open<'a>>,
    body: Option<Open<'a>>,
    form: Option<NodeId>,
    /// jsoup takes `<div/>` for `<div></div>`; this is the end tag to come.
    self_closed: Option<&'a str>,
    quirks: bool,
    frameset_allowed: bool,
    /// Whether elements that stray into a table go before it.
    fostering: bool,
    /// Whether the last token was text that strayed into a table.
    in_table_text: bool,
    redirections: usize,
    arena: &'a Arena,
}

impl<'a> Builder<'a> {
    fn new(text: &'a str, table_rules: TableRules, arena: &'a Arena) -> Self {
        Builder {
            tokens: Tokenizer::new(text, arena),
            draft: Draft::new(arena),
            table_rules,
            mode: Mode::Initial,
            template_modes: Vec::new(),
            open: Vec::with_capacity(16),
            formatting: Vec::new(),
            head: None,
            body: None,
            form: None,
            self_closed: None,
            quirks: false,
            frameset_allowed: true,
            fostering: false,
            in_table_text: false,
            redirections: 0,
            arena,
        }
    }

    fn process(&mut self, token: Token<'a>) {
        self.redirections += 1;
        if self.redirections > MOST_REDIRECTIONS {
            return;
        }
        match (token, self.mode) {
            (Token::Comment { text, .. }, _) => self.insert_leaf(Kind::Comment, text),
            (_, Mode::Initial) => self.initial(token),
            (Token::Doctype(_), _) => {}
            (_, Mode::BeforeHtml) => self.before_html(token),
            (_, Mode::BeforeHead) => self.before_head(token),
            (_, Mode::InHead) => self.in_head(token),
            (_, Mode::InHeadNoscript) => self.in_head_noscript(token),
            (_, Mode::AfterHead) => self.after_head(token),
            (_, Mode::InBody) => self.in_body(token),
            (_, Mode::InTable) => self.in_table(token),
            (_, Mode::InCaption) => self.in_caption(token),
            (_, Mode::InColumnGroup) => self.in_column_group(token),
            (_, Mode::InTableBody) => self.in_table_body(token),
            (_, Mode::InRow) => self.in_row(token),
            (_, Mode::InCell) => self.in_cell(token),
            (_, Mode::InSelect | Mode::InSelectInTable) => self.in_select(token),
            (_, Mode::InTemplate) => self.in_template(token),
            (_, Mode::AfterBody | Mode::AfterAfterBody) => self.after_body(token),
            (_, Mode::InFrameset | Mode::AfterFrameset | Mode::AfterAfterFrameset) => self.with_frames(token),
        }
        if self.redirections <= MOST_REDIRECTIONS {
            self.redirections -= 1;
        }
    }

    fn process_in(&mut self, mode: Mode, token: Token<'a>) {
        self.mode = mode;
        self.process(token);
    }

    /// Acts as if the text had this start tag.
    fn imply_start(&mut self, name: &'a str) {
        self.process(Token::Start(name, Tag::named(name)));
    }

    /// Acts as if the text had this end tag.
    fn imply_end(&mut self, name: &'a str) {
        self.process(Token::End(name, name));
    }
}
