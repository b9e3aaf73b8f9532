//! Carries out a front end's request.

mod dialect_test;

use std::time::Duration;

use futures_util::{FutureExt, TryFutureExt};
use moomux_shared::{EditId, Error, ErrorCode, Request, Response};
use tokio::sync::oneshot;

use super::restart::restart;
use super::{FrontEnd, Hub, ProxyJob, Reply, history};
use crate::config::{Change, secrets};
use crate::refusal::not_found;
use crate::routing::looks_like_command;
use crate::world::{ClientId, Env, Waiter, World};

const RUN_TIMEOUT: Duration = Duration::from_secs(10);
const COMPLETE_TIMEOUT: Duration = Duration::from_secs(2);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(10);
const NO_EDIT: &str = "the server sent no text to edit; `moomux read` shows its answer. If it opened \
                       its own line editor, leave that with `quit` and send `@edit-options +local`";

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
        Request::TestDialect { world, entry, pattern, limit } => {
            dialect_test::run(hub, world, entry, pattern, limit).ok_into().boxed_local()
        }
        Request::Page { world, who, text } => later(&mut |hub, waiter| {
            hub.in_world(&world, |world, env| world.page(&who, &text, Some(waiter), env))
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
                .and_then(async move |_| hub.look(|hub| Ok(hub.world(&world)?.info().into())))
                .boxed_local()
        }
        Request::Complete { world, before, after } => {
            let answer = later(&mut |hub, waiter| {
                hub.in_world(&world, |world, env| world.complete(&before, &after, waiter, env))
            });
            within(COMPLETE_TIMEOUT, "the server sent no completions", answer)
        }
        Request::Run { world, command, timeout_ms, quiet } => later(&mut |hub, waiter| {
            let until = crate::clock::now()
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
            within(ANSWER_TIMEOUT, NO_EDIT, edit)
        }
        Request::PutEdit { id, text } => later(&mut |hub, waiter| {
            hub.in_edit(id, |world, env| world.put_edit(id, &text, waiter, env))
        }),
        Request::SyncEdit { id } => {
            later(&mut |hub, waiter| hub.in_edit(id, |world, env| world.sync_edit(id, waiter, env)))
        }
        Request::SendEdit { id } => {
            later(&mut |hub, waiter| hub.in_edit(id, |world, env| world.send_edit(id, waiter, env)))
        }
        request => {
            std::future::ready(hub.with(|hub| hub.answer_now(client, request))).boxed_local()
        }
    }
}

/// A world stays saved when its server is merely down, so one that was mistyped does too.
fn mention_saved(mut error: Error, world: Option<String>) -> Error {
    if let Some(world) = world.filter(|_| error.code == ErrorCode::ConnectFailed) {
        error.message += &format!(
            ". It is saved as {world}: `moomux connect ADDRESS --name {world}` corrects it, and \
             `moomux forget {world}` removes it"
        );
    }
    error
}

fn within(limit: Duration, message: &'static str, reply: Reply) -> Reply {
    let timed = tokio::time::timeout(limit, reply);
    timed.unwrap_or_else(move |_| Err(Error::new(ErrorCode::Timeout, message))).boxed_local()
}

fn done<T>(result: Result<T, Error>) -> Result<Response, Error> {
    result.map(|_| Response::Done)
}

impl Hub {
    fn in_edit<R>(
        &mut self,
        id: EditId,
        call: impl FnOnce(&mut World, &mut Env) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let position = self.worlds.iter().position(|world| world.has_edit(id));
        self.at(
            position.ok_or_else(|| {
                not_found(format!("there is no edit {id}; `moomux edit list` shows them"))
            })?,
            call,
        )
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
            Request::Resize { cols, rows } => {
                let size = Some((cols, rows)).filter(|_| cols > 0 && rows > 0);
                self.client(client).size = size;
                self.in_each_world(|world, env| world.resize(client, size, env));
                Ok(Response::Done)
            }

            Request::Worlds => match &self.config_error {
                Some(error) if !self.has_config => Err(error.clone()),
                _ => Ok(self.all(|world| vec![world.info()]).into()),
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

            Request::Screens { world } => Ok(self.world(&world)?.screen_infos().into()),
            Request::CloseScreen { world, screen } => {
                done(self.in_world(&world, |world, env| world.close_screen(&screen, env)))
            }
            Request::Send { world, screen, text } => done(self.in_world(&world, |world, env| {
                world.claim_size(client, size, env);
                world.send(client, &screen, &text, env)
            })),
            Request::Type { world, screen, text } => {
                done(self.in_world(&world, |world, env| {
                    world.type_line(client, size, &screen, &text, env)
                }))
            }
            Request::Talk { world, screen, text } => {
                let known = self.world(&world)?;
                if looks_like_command(&text, known.dialect(), &known.settings().aliases) {
                    let message = "that looks like a command, so it was not sent";
                    return Err(Error::new(ErrorCode::LooksLikeCommand, message));
                }
                self.answer_now(client, Request::Type { world, screen, text })
            }
            Request::Aliases { world } => Ok(self.world(&world)?.settings().aliases.list().into()),
            Request::Desk => Ok(self.desk()?.into()),
            Request::KeepSeat(seat) => {
                self.keep_seat(&seat);
                Ok(Response::Done)
            }
            Request::KeepDraft { world, screen, text } => {
                done(self.keep_draft(&world, &screen, &text))
            }
            Request::Typed { world } => Ok(self.world(&world)?.typed().into()),
            Request::MarkRead { world, screen, seq } => {
                let rows = size.map(|(_, rows)| rows);
                done(self.in_world(&world, |world, env| world.mark_read(&screen, seq, rows, env)))
            }
            Request::Redact { world, seqs } => {
                done(self.in_world(&world, |world, env| world.redact(&seqs, env)))
            }

            Request::Routes { world } => {
                Ok(self.world(&world)?.settings().routes.routes().to_vec().into())
            }
            Request::AddRoute { world, route } => {
                done(self.change_config(&world, Change::AddRoute(route)))
            }
            Request::RemoveRoute { world, number } => {
                done(self.change_config(&world, Change::RemoveRoute(number)))
            }

            Request::Dialect { world } => Ok(self.world(&world)?.dialect().to_toml().into()),

            Request::OpenConversation { world, who } => {
                self.in_world(&world, |world, env| Ok(world.open_conversation(&who, env)?.into()))
            }
            Request::Who { world } => Ok(self.world(&world)?.userlist().into()),
            Request::Menu { world, who } => Ok(self.world(&world)?.menu(&who)?.into()),
            Request::RunMenu { world, who, item } => self
                .in_world(&world, |world, env| Ok(world.run_menu(client, &who, item, env)?.into())),
            Request::People { world, list } => Ok(self.world(&world)?.listed(list).into()),
            Request::AddPerson { world, list, who } => self.in_world(&world, |world, _| {
                world.add_person(list, &who).map(|()| world.listed(list).into())
            }),
            Request::RemovePerson { world, list, who } => self.in_world(&world, |world, _| {
                world.remove_person(list, &who).map(|()| world.listed(list).into())
            }),

            Request::Edits => Ok(self.all(|world| world.edit_infos(false)).into()),
            Request::ClosedEdits => Ok(self.all(|world| world.edit_infos(true)).into()),
            Request::EditText { id, version } => {
                self.in_edit(id, |world, env| Ok(world.edit_text(id, version, env)?.into()))
            }
            Request::CloseEdit { id } => {
                done(self.in_edit(id, |world, env| world.close_edit(id, env)))
            }
            Request::EditHistory { id } => {
                self.in_edit(id, |world, _| Ok(world.edit_history(id)?.into()))
            }
            Request::RestoreEdit { id, version } => {
                self.in_edit(id, |world, env| Ok(world.restore_edit(id, version, env)?.into()))
            }

            Request::Questions => Ok(self.all(World::questions).into()),
            Request::Answer { id, answer } => {
                let asked =
                    self.all(World::questions).into_iter().find(|question| question.id == id);
                let asked = asked.ok_or_else(|| {
                    not_found(format!("no question {id} is waiting; `moomux questions` lists them"))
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
