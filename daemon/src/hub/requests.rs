//! Carries out a front end's request.

mod dialect_test;

use std::time::Duration;

use futures_util::{FutureExt, TryFutureExt};
use moomux_shared::{EditId, Error, ErrorCode, Request, Response};
use tokio::sync::oneshot;

use super::restart::restart;
use super::{FrontEnd, Hub, ProxyJob, Reply, desk, history};
use crate::advice::{self, Sentence, advise};
use crate::config::{Change, packs, secrets};
use crate::refusal::not_found;
use crate::world::edits::{self, Edit};
use crate::world::{ClientId, Waiter, World};

const RUN_TIMEOUT: Duration = Duration::from_secs(10);
const COMPLETE_TIMEOUT: Duration = Duration::from_secs(2);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(10);

pub fn dispatch(front_end: &FrontEnd, request: Request) -> Reply {
    let (hub, client) = (&front_end.hub, front_end.id);
    let later = |start: &mut dyn FnMut(&mut Hub, Waiter) -> Result<(), Error>| {
        let (waiter, answer) = oneshot::channel();
        let started = hub.with(|hub| start(hub, waiter));
        async move {
            started?;
            answer.await.unwrap_or_else(|_| {
                Err(Error::new(ErrorCode::Timeout, "the server gave no answer"))
            })
        }
        .boxed_local()
    };
    match request {
        Request::Restart => restart(hub, None),
        Request::RestartWith { environment } => restart(hub, Some(environment)),
        Request::Read(query) => history::read(hub, query).ok_into().boxed_local(),
        Request::Count(query) => history::count(hub, query).ok_into().boxed_local(),
        Request::TestRoute { world, route, limit } => {
            history::test_route(hub, world, route, limit).ok_into().boxed_local()
        }
        Request::Connect { target, name, trust } => {
            let mut saved = None;
            let connected = later(&mut |hub, waiter| {
                saved = hub.connect(&target, name.as_deref(), trust.clone(), waiter)?;
                Ok(())
            });
            connected.map_err(|error| mention_saved(error, saved)).boxed_local()
        }
        Request::SetPassword { world, password } => {
            let settings = hub.look(|hub| hub.world(&world).map(|world| world.settings().clone()));
            async move { secrets::store(&*settings?, password).await.map(|()| Response::Done) }
                .boxed_local()
        }
        Request::SetUpProxy { world, proxy } => later(&mut |hub, waiter| {
            let job = ProxyJob::SetUp {
                world: hub.world(&world)?.name().into(),
                wanted: proxy.clone(),
                waiter,
            };
            hub.proxy_jobs
                .send(job)
                .map_err(|_| Error::new(ErrorCode::Other, "the daemon is ending"))
        }),
        Request::Web(request) => later(&mut |hub, waiter| {
            hub.proxy_jobs
                .send(ProxyJob::Web { request: request.clone(), waiter })
                .map_err(|_| Error::new(ErrorCode::Other, "the daemon is ending"))
        }),
        Request::TestDialect { world, entry, pattern, limit } => {
            dialect_test::run(hub, world, entry, pattern, limit).ok_into().boxed_local()
        }
        Request::Page { world, who, text } => later(&mut |hub, waiter| {
            hub.in_world(&world, |world, env| world.page(&who, &text, Some(waiter), env).map(drop))
        }),
        Request::Reply { world, text } => later(&mut |hub, waiter| {
            hub.in_world(&world, |world, env| world.reply(&text, waiter, env))
        }),
        Request::Ping { world } => {
            let pong = later(&mut |hub, waiter| {
                hub.in_world(&world, |world, env| world.ping(waiter, env))
            });
            let hub = hub.clone();
            within(ANSWER_TIMEOUT, "the server did not answer the ping", pong)
                .and_then(async move |_| {
                    hub.look(|hub| Ok(hub.world(&world)?.info(&hub.clock).into()))
                })
                .boxed_local()
        }
        Request::Complete { world, before, after } => {
            let answer = later(&mut |hub, waiter| {
                hub.in_world(&world, |world, env| world.complete(&before, &after, waiter, env))
            });
            within(COMPLETE_TIMEOUT, "the server sent no completions", answer)
        }
        Request::Run { world, command, timeout_ms, quiet } => later(&mut |hub, waiter| {
            let until = hub.clock.now()
                + timeout_ms.map_or(RUN_TIMEOUT, |millis| Duration::from_millis(millis.into()));
            hub.in_world(&world, |world, env| world.run(&command, quiet, until, waiter, env))
        }),
        Request::Evaluate { world, program, input } => later(&mut |hub, waiter| {
            hub.in_world(&world, |world, env| world.evaluate(&program, &input, waiter, env))
        }),
        Request::RequestEdit { world, target } => {
            let edit = later(&mut |hub, waiter| {
                hub.in_world(&world, |world, env| world.request_edit(client, &target, waiter, env))
            });
            let message = advise!(
                "the server sent no text to edit; {} shows its answer. If it opened its own line \
                 editor, leave that with `quit` and send `@edit-options +local`",
                advice::read()
            );
            within(ANSWER_TIMEOUT, message, edit)
        }
        Request::PutEdit { id, text } => {
            later(&mut |hub, waiter| hub.in_edit(id, |edit, cx| edit.put(&text, waiter, cx)))
        }
        Request::SyncEdit { id } => {
            later(&mut |hub, waiter| hub.in_edit(id, |edit, cx| edit.sync(waiter, cx)))
        }
        Request::SendEdit { id } => {
            later(&mut |hub, waiter| hub.in_edit(id, |edit, cx| edit.send(waiter, cx)))
        }
        request => {
            std::future::ready(hub.with(|hub| hub.answer_now(client, request))).boxed_local()
        }
    }
}

/// A world stays saved when its server is merely down, so one that was mistyped does too.
fn mention_saved(mut error: Error, world: Option<String>) -> Error {
    if let Some(world) = world.filter(|_| error.code == ErrorCode::ConnectFailed) {
        let advice = advise!(
            ". It is saved as {world}: {} corrects it, and {} removes it",
            advice::connect(&format!("ADDRESS --name {world}")),
            advice::forget(&world)
        );
        error.message += &advice.text;
        error.remedies.extend(advice.remedies);
    }
    error
}

fn within(limit: Duration, message: impl Into<Sentence>, reply: Reply) -> Reply {
    let error = message.into().into_error(ErrorCode::Timeout);
    let timed = tokio::time::timeout(limit, reply);
    timed.unwrap_or_else(move |_| Err(error)).boxed_local()
}

fn done<T>(result: Result<T, Error>) -> Result<Response, Error> {
    result.map(|_| Response::Done)
}

impl FrontEnd {
    /// Passes on a proxy client's GMCP message as it is, even if its data is not JSON.
    pub fn send_gmcp(&self, world: &str, message: &moomux_wire::gmcp::Message) {
        let command = crate::session::Command::Gmcp(message);
        let _ = self.hub.with(|hub| hub.in_world(world, |world, env| world.command(command, env)));
    }

    pub fn gmcp_state(&self, world: &str) -> Vec<moomux_shared::Gmcp> {
        self.hub.look(|hub| hub.world(world).map(World::gmcp_state).unwrap_or_default())
    }
}

impl Hub {
    pub(super) fn in_edit<R>(
        &mut self,
        id: EditId,
        call: impl FnOnce(&mut Edit, &mut edits::Context) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let missing =
            || not_found(advise!("there is no edit {id}; {} shows them", advice::list_edits()));
        let has_it = |world: &World| world.edits().infos().any(|edit| edit.id == id);
        let position = self.worlds.iter().position(has_it).ok_or_else(missing)?;
        self.at(position, |world, env| {
            world.with_edits(env, |edits, cx| call(edits.get_mut(id).ok_or_else(missing)?, cx))
        })
    }

    fn all<T>(&self, of: impl Fn(&World) -> Vec<T>) -> Vec<T> {
        self.worlds.iter().flat_map(of).collect()
    }

    fn answer_now(&mut self, client: ClientId, request: Request) -> Result<Response, Error> {
        let size = self.size(client);
        match request {
            Request::Status => Ok(self.status().into()),
            Request::Stop => {
                self.stop(true);
                Ok(Response::Done)
            }
            Request::Focus { focused } => {
                self.client(client).focused = focused.then(|| self.clock.now());
                Ok(Response::Done)
            }
            Request::Resize { cols, rows } => {
                let size = Some((cols, rows)).filter(|_| cols > 0 && rows > 0);
                self.client(client).size = size;
                self.in_each_world(|world, env| world.resize(client, size, false, env));
                Ok(Response::Done)
            }

            Request::Worlds => match &self.config_error {
                Some(error) if !self.has_config => Err(error.clone()),
                _ => Ok(self.all(|world| vec![world.info(&self.clock)]).into()),
            },
            Request::AddWorld(world) => done(self.add_world(world)),
            Request::Disconnect { world } => self.in_world(&world, |world, env| {
                world.disconnect("you asked to", true, env);
                Ok(Response::Done)
            }),
            Request::Forget { world } => done(self.forget(&world)),
            Request::SetOption { world, option } => {
                done(self.change_config(&world, Change::Option(option)))
            }

            Request::GmcpState { world } => Ok(self.world(&world)?.gmcp_state().into()),
            Request::SendGmcp(message) => {
                done(self.in_world(&message.world, |world, env| world.send_gmcp(&message, env)))
            }

            Request::Screens { world } => Ok(self.world(&world)?.screens().list().into()),
            Request::CloseScreen { world, screen } => {
                done(self.in_world(&world, |world, env| world.close_screen(&screen, env)))
            }
            Request::Send { world, screen, text } => done(self.in_world(&world, |world, env| {
                world.resize(client, size, true, env);
                world.send(client, &screen, &text, env)
            })),
            Request::Type { world, screen, text } => done(self.in_world(&world, |world, env| {
                world.resize(client, size, true, env);
                world.type_line(client, &screen, &text, env)
            })),
            Request::Talk { world, screen, text } => {
                if self.world(&world)?.looks_like_command(&text) {
                    let message = "that looks like a command, so it was not sent";
                    return Err(Error::new(ErrorCode::LooksLikeCommand, message));
                }
                self.answer_now(client, Request::Type { world, screen, text })
            }
            Request::Aliases { world } => Ok(self.world(&world)?.settings().aliases.list().into()),
            Request::Desk => Ok(desk::read(&self.worlds, &self.store)?.into()),
            Request::KeepSeat(seat) => {
                desk::keep_seat(&seat, &mut self.store);
                Ok(Response::Done)
            }
            Request::KeepDraft { world, screen, text } => done(
                self.in_world(&world, |world, env| desk::keep_draft(world, &screen, &text, env)),
            ),
            Request::Typed { world } => Ok(self.world(&world)?.typed().into()),
            Request::MarkRead { world, screen, seq } => {
                let rows = size.map(|(_, rows)| rows);
                done(self.in_world(&world, |world, env| {
                    world.screens_mut().mark_read(&screen, seq, rows, env.storage)
                }))
            }
            Request::Redact { world, seqs } => {
                done(self.in_world(&world, |world, env| world.redact(&seqs, env)))
            }

            Request::Routes { world } => Ok(self.world(&world)?.settings().routes.routes().into()),
            Request::AddRoute { world, route } => {
                done(self.change_config(&world, Change::AddRoutes(vec![route])))
            }
            Request::AddRoutes { world, routes } => {
                done(self.change_config(&world, Change::AddRoutes(routes)))
            }
            Request::RemoveRoute { world, number } => {
                done(self.change_config(&world, Change::RemoveRoute(number)))
            }

            Request::Groups { world } => Ok(self.world(&world)?.groups().into()),
            Request::SetGroup { world, name, on } => {
                self.in_world(&world, |world, _| Ok(world.switch_group(&name, on)?.into()))
            }
            Request::Packs { world: None } => Ok(packs::list_shipped()?.into()),
            Request::Packs { world: Some(world) } => {
                let packs = &self.world(&world)?.settings().packs;
                Ok(Vec::from_iter(packs.iter().map(|pack| pack.info.clone())).into())
            }
            Request::InspectPack { source } => {
                Ok(packs::inspect(&source, self.paths.config())?.into())
            }
            Request::AddPack { world, source, may_send } => {
                done(self.add_pack(&world, &source, may_send))
            }
            Request::RemovePack { world, name } => {
                done(self.change_config(&world, Change::RemovePack(name)))
            }

            Request::Dialect { world } => Ok(self.world(&world)?.dialect().to_toml().into()),

            Request::OpenConversation { world, who } => {
                self.in_world(&world, |world, env| Ok(world.open_conversation(&who, env)?.into()))
            }
            Request::Who { world } => Ok(self.world(&world)?.userlist(&self.clock).into()),
            Request::Menu { world, who } => Ok(self.world(&world)?.menu(&who)?.into()),
            Request::RunMenu { world, who, item } => self
                .in_world(&world, |world, env| Ok(world.run_menu(client, &who, item, env)?.into())),
            Request::People { world, list } => Ok(self.world(&world)?.people().listed(list).into()),
            Request::AddPerson { world, list, who } => {
                self.in_world(&world, |world, _| Ok(world.people_mut().add(list, &who)?.into()))
            }
            Request::RemovePerson { world, list, who } => {
                self.in_world(&world, |world, _| Ok(world.people_mut().remove(list, &who)?.into()))
            }

            Request::Edits => Ok(self.all(|world| world.edits().list(false)).into()),
            Request::ClosedEdits => Ok(self.all(|world| world.edits().list(true)).into()),
            Request::EditText { id, version } => {
                self.in_edit(id, |edit, cx| Ok(edit.text(version, cx)?.into()))
            }
            Request::CloseEdit { id } => done(self.in_edit(id, Edit::close)),
            Request::EditHistory { id } => {
                self.in_edit(id, |edit, _| Ok(edit.versions().to_vec().into()))
            }
            Request::RestoreEdit { id, version } => {
                self.in_edit(id, |edit, cx| Ok(edit.restore(version, cx)?.into()))
            }

            Request::Questions => Ok(self.all(World::questions).into()),
            Request::Answer { id, answer } => {
                let asked =
                    self.all(World::questions).into_iter().find(|question| question.id == id);
                let asked = asked.ok_or_else(|| {
                    not_found(advise!(
                        "no question {id} is waiting; {} lists them",
                        advice::list_questions()
                    ))
                })?;
                done(
                    self.in_world(&asked.world, |world, env| {
                        world.answer(id, answer.as_deref(), env)
                    }),
                )
            }
            Request::MediaDone { world, id, ok } => {
                done(self.in_world(&world, |world, env| world.media_done(&id, ok, env)))
            }
            _ => {
                Err(Error::new(ErrorCode::BadRequest, "the daemon does not take that request here"))
            }
        }
    }
}
