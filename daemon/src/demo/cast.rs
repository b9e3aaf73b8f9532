//! The lighthouse: who lives there, and what they say and do.

use Act::*;

#[derive(Debug, PartialEq, Eq)]
pub struct Character {
    pub id: &'static str,
    pub name: &'static str,
    /// Counted from 1 in [`ICONS`].
    pub icon: u8,
    /// One of xterm's 256, and readable on dark and light.
    colour: u8,
    pub doing: &'static str,
    /// Given in turn, to pages and to talk.
    pub answers: &'static [&'static str],
}

impl Character {
    pub fn painted(&self) -> String {
        format!("\x1b[1;38;5;{}m{}\x1b[0m", self.colour, self.name)
    }
}

pub const ICONS: [&str; 5] = ["Newbie", "Inhabitant", "Builder", "Programmer", "Wizard"];

pub type Who = &'static Character;

pub const YOU: Who = &Character {
    id: "#100",
    name: "Wren",
    icon: 4,
    colour: 33,
    doing: "finding the way",
    answers: &["You can hear yourself think up here."],
};
pub const MABEL: Who = &Character {
    id: "#2",
    name: "Mabel",
    icon: 5,
    colour: 170,
    doing: "keeping the light",
    answers: &[
        "Make yourself at home, dear. Type help if you get lost.",
        "Close your terminal whenever you like. We'll keep your seat.",
        "Forty years I've kept this light, and never once reconnected.",
    ],
};
pub const BO: Who = &Character {
    id: "#101",
    name: "Bo",
    icon: 4,
    colour: 37,
    doing: "chasing a semicolon",
    answers: &[
        "Glad you're here! Try @edit lamp:rub, then save in your editor.",
        "Leave out a semicolon on purpose. I do it by accident.",
        "Once it compiles, rub lamp and see what you made.",
    ],
};
pub const JUNIPER: Who = &Character {
    id: "#102",
    name: "Juniper",
    icon: 3,
    colour: 71,
    doing: "digging a cellar",
    answers: &["One moment, I'm holding up a ceiling.", "Have you seen the chart? I drew it."],
};
pub const PIP: Who = &Character {
    id: "#103",
    name: "Pip",
    icon: 1,
    colour: 208,
    doing: "counting the stairs",
    answers: &["Oh! Hello! You made me lose count.", "I'm new too. Have you had tea yet?"],
};
pub const OTTO: Who = &Character {
    id: "#104",
    name: "Otto",
    icon: 2,
    colour: 137,
    doing: "resting his eyes",
    answers: &["Mm? I was awake the whole time."],
};
pub const GULL: Who = &Character {
    id: "#105",
    name: "Gull",
    icon: 2,
    colour: 167,
    doing: "asking to be gagged",
    answers: &["CHIPS?", "CHIPS!"],
};

pub const EVERYONE: [Who; 7] = [YOU, MABEL, BO, JUNIPER, OTTO, GULL, PIP];

/// The server's screens, by tag and title.
pub const CHAT: &str = "chat";
pub const LOG: &str = "log";
pub const SCREENS: [(&str, &str); 2] = [(CHAT, "Harbour chat"), (LOG, "Ship's log")];

#[derive(Debug, Clone, Copy)]
pub enum Act {
    Say(&'static str),
    Emote(&'static str),
    Chat(&'static str),
    Log(&'static str),
    Radio(&'static str),
    Page(&'static str),
    Status(&'static str),
    Arrive,
    Leave,
    /// A userlist operator: `<` idle, `>` active, `[` away, `]` back, `(` cloaked, `)` seen.
    Mark(char),
}

/// Milliseconds to wait after the cue before, and then who does what.
pub type Cue = (u64, Who, Act);

pub const OPENING: &[Cue] = &[
    (0, MABEL, Status("Dusk, wind SW 3, tide rising")),
    (0, OTTO, Mark('<')),
    (0, JUNIPER, Mark('[')),
    (0, MABEL, Log("Lamp lit. Wick trimmed. Kettle on.")),
    (0, JUNIPER, Chat("Who left a kraken in the cellar?")),
    (0, MABEL, Say("Wren! Come in out of the wind.")),
    (500, BO, Emote("waves, a little oily from the lamp.")),
    (400, BO, Chat("It's a generic kraken. I'm testing it.")),
    (400, PIP, Arrive),
    (500, PIP, Say("Two hundred and twelve steps. Or thirteen.")),
    (400, OTTO, Log("Ferry passed, eastbound. Waved. No reply.")),
    (400, BO, Page("Psst. The lamp takes requests: @edit lamp:rub")),
    (500, GULL, Emote("lands on the rail and eyes your biscuit.")),
];

/// Played over and over once the opening ends, so it leaves things as it found them.
pub const EVENING: &[Cue] = &[
    (9000, MABEL, Say("There's tea, if anyone would type for it.")),
    (9000, JUNIPER, Mark(']')),
    (0, JUNIPER, Chat("The kraken has my spade.")),
    (9000, OTTO, Mark('>')),
    (0, OTTO, Emote("wakes, and checks that the sea is still there.")),
    (12000, GULL, Page("CHIPS?")),
    (5000, OTTO, Radio("Ferry to Lantern Rock: your light is lovely. Over.")),
    (15000, PIP, Say("I'll just count them once more.")),
    (2000, PIP, Leave),
    (15000, MABEL, Status("Fog, wind dropping, high water")),
    (0, MABEL, Log("Fog to the north. Bell ready: ring it if you see a ship.")),
    (20000, BO, Chat("Fixed the kraken. It now has two spades.")),
    (15000, MABEL, Mark('(')),
    (0, MABEL, Emote("steps into the fog, as wizards do.")),
    (20000, OTTO, Mark('<')),
    (0, JUNIPER, Mark('[')),
    (15000, MABEL, Mark(')')),
    (0, MABEL, Status("Clear, stars out, tide falling")),
    (20000, PIP, Arrive),
    (2000, PIP, Say("Two hundred and nine. I'm worried.")),
    (25000, OTTO, Log("One whale, or a very calm island.")),
    (30000, BO, Emote("polishes the lamp, taking care not to rub it.")),
];

/// In these texts, `backquotes` mark what can be typed.
pub const WELCOME: &str = "\
\x1b[33m  ~ - = \x1b[1m[*]\x1b[22m = - ~\x1b[0m   \x1b[1mLantern Rock\x1b[0m
\x1b[31m        /#\\\x1b[0m         a practice MOO on your own machine
\x1b[36m ~^~~^~\x1b[31m/###\\\x1b[36m~^~~^~\x1b[0m  You are Wren. Type `help` for a tour.
";

pub const ROOM: &str = "\
\x1b[1;36mThe Lamp Room\x1b[0m
Atop the lighthouse, with the sea going dark below.
A brass `lamp` hums by a `bell`, a `chart` and some `tea`.";

pub const HELP: &str = "\
\x1b[1mA tour of Lantern Rock\x1b[0m
Talk     `say hello`, `:waves`, `look`, `@who`
Screens  Type in the screens chat and log; `clear` wipes the log.
Channels `radio hello` speaks on a GMCP channel, the screen radio.
Pages    `page Bo hello` opens the screen @Bo.
People   Pick someone in the userlist for a menu.
         Make Pip a friend. Gag the Gull.
Code     `@edit lamp:rub`, save, then `rub lamp`.
         In a shell, moomux code pull demo makes a folder of it.
Routes   `knock`, and a route plays a sound and opens the door.
         /route shows it, and /group door off stops it.
Extras   `tea` asks a question, `chart` and `post` offer links,
         `ring` and `hush` start and stop a sound, `tide` sets the
         status, `ping` times you, `@client` lists packages.
         Tab completes commands and names.
Leave    Close the terminal; `moomux` brings you back to all
         you missed. `@quit` disconnects.";

pub const LAMP_CODE: [&str; 3] = [
    r#""Change the words and save. Then type: rub lamp";"#,
    r#"player:tell("You rub the lamp. It purrs.");"#,
    r#"player:tell("A small genie looks out and asks you to come back later.");"#,
];

pub const TEAS: [&str; 3] = ["Assam", "Peppermint", "Seaweed"];

pub const MENU: &str = r#"{{"&Look at $(2)", "look $(1)"}, {"&Wave to $(2)", "wave $(1)"}, 0, {"&Page $(2)", "page $(2) "}}"#;
