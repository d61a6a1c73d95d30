use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::{Arc, Condvar, Mutex};
use std::task::{Context, Wake, Waker};

/// A single-threaded executor that counts its polls, and fails instead of hanging.
#[derive(Default)]
pub struct Executor<'a> {
    tasks: Vec<Option<Task<'a>>>,
    woken: Arc<Woken>,
    unfinished: usize,
    /// The polls so far.
    pub polls: usize,
}

type Task<'a> = (Pin<Box<dyn Future<Output = ()> + 'a>>, Waker);

#[derive(Default)]
struct Woken {
    tasks: Mutex<VecDeque<usize>>,
    changed: Condvar,
}

struct Schedule(Arc<Woken>, usize);

impl Wake for Schedule {
    fn wake(self: Arc<Self>) {
        self.0.tasks.lock().unwrap().push_back(self.1);
        self.0.changed.notify_one();
    }
}

impl<'a> Executor<'a> {
    /// Adds a task, and polls it once.
    pub fn spawn(&mut self, task: impl Future<Output = ()> + 'a) {
        let waker = Arc::new(Schedule(self.woken.clone(), self.tasks.len())).into();
        self.tasks.push(Some((Box::pin(task), waker)));
        self.unfinished += 1;
        self.poll(self.tasks.len() - 1);
    }

    /// Polls the tasks as they are woken, until all have finished.
    pub fn run(&mut self) {
        while self.unfinished > 0 {
            let woken = self.woken.tasks.lock().unwrap();
            let wait = self
                .woken
                .changed
                .wait_timeout_while(woken, crate::PATIENCE, |woken| woken.is_empty());
            let next = wait.unwrap().0.pop_front();
            self.poll(next.expect("a task was never woken"));
        }
    }

    /// How many wake-ups have come, and have yet to be served.
    pub fn backlog(&self) -> usize {
        self.woken.tasks.lock().unwrap().len()
    }

    fn poll(&mut self, id: usize) {
        let Some((task, waker)) = &mut self.tasks[id] else { return };
        self.polls += 1;
        if task.as_mut().poll(&mut Context::from_waker(waker)).is_ready() {
            self.tasks[id] = None;
            self.unfinished -= 1;
        }
    }
}
