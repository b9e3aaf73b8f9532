//! GMCP between one proxy client and its world. It owns what that client has asked for, and
//! touches only the client's telnet end and the world's GMCP.

use moomux_shared::{Gmcp, WorldInfo};
use moomux_wire::gmcp::Message;
use moomux_wire::{Command, Telnet};
use serde_json::Value;

use crate::hub::FrontEnd;
use crate::moo::GMCP_PACKAGE;

const MAX_MODULES: usize = 100;
const MAX_MODULE_BYTES: usize = 200;

#[derive(Default)]
pub struct GmcpRelay {
    /// The modules that the client has asked for. The world's next connection is asked again.
    modules: Vec<Value>,
    /// Both the client and the world had GMCP at the last look.
    is_joined: bool,
}

impl GmcpRelay {
    /// Offers GMCP once the world has it, and when both ends have, brings each up to date.
    pub fn follow(
        &mut self,
        world: &WorldInfo,
        front: &FrontEnd,
        telnet: &mut Telnet,
        out: &mut Vec<u8>,
    ) {
        let world_has_it = world.packages.iter().any(|name| name == GMCP_PACKAGE);
        if world_has_it {
            telnet.want_gmcp(true, out);
        }
        let was_joined = std::mem::replace(&mut self.is_joined, world_has_it && telnet.has_gmcp());
        if self.is_joined && !was_joined {
            let wanted = Message::new("Core.Supports.Set", &self.modules.clone().into());
            wanted.inspect(|message| front.send_gmcp(&world.world, message));
            front.gmcp_state(&world.world).iter().for_each(|message| self.to_client(message, out));
        }
    }

    /// Messages may have been missed, so the next look sends the state again.
    pub fn start_over(&mut self) {
        self.is_joined = false;
    }

    pub fn to_client(&self, message: &Gmcp, out: &mut Vec<u8>) {
        if let Some(message) = Message::new(&message.name, &message.data).filter(|_| self.is_joined)
        {
            message.to_command().write(out);
        }
    }

    /// Passes on the message in a telnet command from the client, if it holds one.
    pub fn pass_to_world(&mut self, command: &Command, world: &str, front: &FrontEnd) {
        let Some(message) = Message::from_command(command) else { return };
        if message.is_in("Core.Supports.Set") || message.is_in("Core.Supports.Add") {
            for module in message.data().as_array().into_iter().flatten() {
                let fits = module.as_str().is_some_and(|name| name.len() <= MAX_MODULE_BYTES);
                if fits && self.modules.len() < MAX_MODULES && !self.modules.contains(module) {
                    self.modules.push(module.clone());
                }
            }
        }
        front.send_gmcp(world, &message);
    }
}
