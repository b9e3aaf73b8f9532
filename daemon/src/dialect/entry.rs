//! The entries that a dialect has, and the form that each one's value takes.

/// What an entry's value is, and what must be in it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Patterns for a server's line. Each needs one of these groups, if any are named.
    Heard(&'static [&'static str]),
    /// Patterns for a line of the player's, likewise.
    Typed(&'static [&'static str]),
    /// Texts, of which a server that is not yet known may take any dialect's.
    Words,
    /// Lines to send, which between them hold these placeholders. They are never pooled.
    Sent(&'static [&'static str]),
}

macro_rules! entries {
    ($($name:ident $key:literal $form:expr,)*) => {
        /// `docs/dialects.md` says what each one means.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Entry {
            $($name,)*
        }

        impl Entry {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn key(self) -> &'static str {
                match self {
                    $(Self::$name => $key,)*
                }
            }

            pub fn form(self) -> Form {
                use Form::*;
                match self {
                    $(Self::$name => $form,)*
                }
            }
        }
    };
}

entries! {
    Signs "signs" Heard(&[]),

    LoginCommands "login_commands" Words,
    PasswordCommands "password_commands" Typed(&["secret"]),
    PasswordPrompt "password_prompt" Heard(&[]),
    Welcome "welcome" Heard(&[]),
    LoginRefused "login_refused" Heard(&[]),
    RenameCommands "rename_commands" Typed(&["name"]),
    Renamed "renamed" Heard(&[]),
    LineLengthCommands "line_length_commands" Typed(&[]),

    QuitCommands "quit_commands" Words,
    Shutdown "shutdown" Heard(&[]),
    Full "full" Heard(&[]),
    Booted "booted" Heard(&[]),
    Redirected "redirected" Heard(&[]),
    LoginTimeout "login_timeout" Heard(&[]),
    AfterFarewell "after_farewell" Heard(&[]),

    Page "page" Heard(&["from", "pose"]),
    PageOrigin "page_origin" Heard(&["from"]),
    PageAfterOrigin "page_after_origin" Heard(&[]),
    Pronouns "pronouns" Words,
    Wrapped "wrapped" Heard(&[]),
    PasteStart "paste_start" Heard(&[]),
    PasteEnd "paste_end" Heard(&[]),

    PageCommand "page_command" Sent(&["{who}", "{text}"]),
    PageEscapes "page_escapes" Sent(&[]),
    SpacedName "spaced_name" Sent(&["{who}"]),
    PageTyped "page_typed" Typed(&["who"]),
    PageShorthand "page_shorthand" Typed(&["who"]),
    PageSent "page_sent" Heard(&[]),
    PageRefused "page_refused" Heard(&[]),
    NoSuchPlayer "no_such_player" Heard(&[]),
    NotUnderstood "not_understood" Heard(&[]),

    Whisper "whisper" Heard(&[]),
    NewMail "new_mail" Heard(&[]),
    Talk "talk" Heard(&[]),
    Own "own" Heard(&[]),

    WhoCommand "who_command" Sent(&[]),
    WhoTyped "who_typed" Typed(&[]),
    WhoStart "who_start" Heard(&[]),
    WhoRow "who_row" Heard(&["name"]),
    WhoEnd "who_end" Heard(&[]),
    Arrival "arrival" Heard(&["name"]),
    Departure "departure" Heard(&["name"]),
    Menu "menu" Sent(&[]),

    Question "question" Heard(&[]),
    Prompt "prompt" Heard(&[]),
    PromptForLines "prompt_for_lines" Heard(&[]),
    PlainCommands "plain_commands" Typed(&[]),
    UnlikeTalk "unlike_talk" Typed(&[]),
    CommandAnswered "command_answered" Heard(&[]),
    BeforeRun "before_run" Sent(&["{begin}", "{end}"]),
    AfterRun "after_run" Sent(&[]),
    Overflow "overflow" Heard(&[]),

    EditTriggers "edit_triggers" Words,
    UploadCommands "upload_commands" Words,
    Letters "letters" Words,
    LineEditor "line_editor" Heard(&[]),
    CodeSaved "code_saved" Heard(&[]),
    TextSaved "text_saved" Heard(&[]),
    SaveFailed "save_failed" Heard(&[]),
    CodeError "code_error" Heard(&["line"]),
    LastCodeError "last_code_error" Heard(&["line"]),
}

// A set of entries is one word, which is what makes passing over an ordinary line quick.
const _: () = assert!(Entry::ALL.len() <= u64::BITS as usize);

impl Entry {
    /// What a line may be at any time. The others matter only as the answer to something.
    pub const UNBIDDEN: [Self; 19] = [
        Self::Signs,
        Self::PasswordPrompt,
        Self::Welcome,
        Self::Renamed,
        Self::Shutdown,
        Self::Full,
        Self::Booted,
        Self::Redirected,
        Self::LoginTimeout,
        Self::Page,
        Self::PageOrigin,
        Self::PasteStart,
        Self::Whisper,
        Self::NewMail,
        Self::WhoStart,
        Self::Arrival,
        Self::Departure,
        Self::Question,
        Self::CommandAnswered,
    ];

    pub fn named(key: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|entry| entry.key() == key)
    }

    pub(super) fn bit(self) -> u64 {
        1 << self as u32
    }
}
