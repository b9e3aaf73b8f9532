//! A world's aliases and settings, which the daemon saves in its config.

use moomux_shared::{Alias, Error, ErrorCode, Request, Response, WorldOption};

use super::context::{Context, Ran, Refusal, list, only_word, say};
use super::words::first_word;

async fn set_option(context: &Context<'_>, option: WorldOption) -> Result<Response, Error> {
    context.call_recent(Request::SetOption { world: context.world()?, option }).await
}

pub async fn alias(context: &Context<'_>, arguments: &str) -> Ran {
    let (name, text) = first_word(arguments);
    if !text.trim().is_empty() {
        let lines = vec![text.trim_start().into()];
        set_option(context, WorldOption::Alias { name: name.into(), lines }).await?;
        return Ok(say(format!("Saved the alias {name}.")));
    }
    let (world, start) = (context.world()?, name.to_lowercase());
    let aliases: Vec<Alias> = context.call_recent(Request::Aliases { world }).await?;
    let wanted = aliases.into_iter().filter(|alias| alias.name.starts_with(&start));
    let lines = wanted.map(|alias| format!("{}: {}", alias.name, alias.lines.join(" ⏎ ")));
    let adds = context.spelt("alias NAME TEXT");
    Ok(list("Aliases", lines, &format!("There is none; {adds} adds one.")))
}

pub async fn unalias(context: &Context<'_>, arguments: &str) -> Ran {
    let name = only_word(arguments)?;
    let option = WorldOption::Alias { name: name.into(), lines: Vec::new() };
    set_option(context, option).await.map_err(|mut error| {
        if error.code == ErrorCode::NotFound {
            error.message += &format!("; {} lists them", context.spelt("alias"));
        }
        error
    })?;
    Ok(say(format!("Removed the alias {name}.")))
}

pub async fn set(context: &Context<'_>, arguments: &str) -> Ran {
    let (key, value) = first_word(arguments.trim());
    match value.trim_start_matches([' ', '=']) {
        "" => Err(Refusal::Usage),
        value => save(context, key, Some(value)).await,
    }
}

pub async fn unset(context: &Context<'_>, arguments: &str) -> Ran {
    save(context, only_word(arguments)?, None).await
}

async fn save(context: &Context<'_>, key: &str, value: Option<&str>) -> Ran {
    let option = WorldOption::Setting { key: key.into(), value: value.map(String::from) };
    set_option(context, option).await?;
    Ok(say(format!("Saved {key} = {} for {}.", value.unwrap_or("the default"), context.world()?)))
}

pub async fn ascii(context: &Context<'_>, setting: &str) -> Ran {
    let (on, done) = match setting.trim() {
        "on" => (true, "Curly quotes and dashes now go to this world as ASCII."),
        "off" => (false, "Text now goes to this world exactly as typed."),
        _ => return Err(Refusal::Usage),
    };
    set_option(context, WorldOption::AsciiPunctuation(on)).await?;
    Ok(say(done))
}
