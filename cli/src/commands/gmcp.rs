//! GMCP for scripts. `moomux events` has the messages as they come.

use anyhow::{Context as _, Result};
use clap::Args;
use moomux_shared::{Gmcp, Request};
use serde_json::Value;

use super::{World, examples};
use crate::context::Context;

/// Send a GMCP message, or show the state that the server has sent by GMCP
#[derive(Args)]
#[command(after_help = examples(&["gmcp chat", r#"gmcp chat Core.Supports.Add '["Group 1"]'"#]))]
pub struct SendOrShow {
    #[command(flatten)]
    world: World,
    /// The name of the message to send
    #[arg(value_name = "NAME")]
    message: Option<String>,
    /// Its data
    #[arg(value_name = "JSON", allow_hyphen_values = true)]
    data: Option<String>,
}

impl SendOrShow {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let world = self.world.name;
        let Some(name) = self.message else {
            let state: Vec<Gmcp> = context.call(Request::GmcpState { world }).await?;
            return state.iter().try_for_each(|message| {
                context.out.report(message, format_args!("{} {}", message.name, message.data))
            });
        };
        let data = self.data.map_or(Ok(Value::Null), |text| text.parse());
        let data = data.context(r#"the data is not JSON; write a string as '"text"'"#)?;
        context.request(Request::SendGmcp(Gmcp::new(world, name, data))).await
    }
}
