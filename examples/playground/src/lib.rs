//! The playground's WebAssembly module. The page writes a [`Question`] into its memory as JSON, and reads an
//! [`Answer`] back.

mod answer;
mod inputs;
mod plot;
mod question;

use std::cell::RefCell;

use answer::Answer;
use question::Question;

thread_local! {
    /// The question, and then its answer.
    static MESSAGE: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Makes the message `length` bytes long, and gives its address.
#[unsafe(no_mangle)]
extern "C" fn message(length: usize) -> *mut u8 {
    MESSAGE.with_borrow_mut(|message| {
        message.resize(length, 0);
        message.as_mut_ptr()
    })
}

/// Replaces the message with its answer, and gives the length of that.
#[unsafe(no_mangle)]
extern "C" fn answer() -> usize {
    MESSAGE.with_borrow_mut(|message| {
        let answer = match serde_json::from_slice::<Question>(message) {
            Ok(question) => Answer::to(&question),
            Err(error) => Answer::refusal(error),
        };
        *message = serde_json::to_vec(&answer).expect("an answer has a form in JSON");
        message.len()
    })
}
