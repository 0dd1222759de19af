//! Reads on for a while in a body that has been refused. Most clients send all of it before they look for a reply, and would
//! see a broken connection in the place of the reason.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::header;
use futures_util::StreamExt;
use http_body::{Frame, SizeHint};

const LINGER_TIME: Duration = Duration::from_secs(5);

pub async fn linger(request: Request) -> Request {
    let is_coming = !request.headers().contains_key(header::EXPECT);
    request.map(|body| if body.is_end_stream() { body } else { Body::new(Lingering { body, is_coming }) })
}

struct Lingering {
    body: Body,
    /// A client that expects `100 Continue` sends nothing until the body is first read.
    is_coming: bool,
}

impl HttpBody for Lingering {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Self::Error>>> {
        let frame = Pin::new(&mut self.body).poll_frame(context);
        self.is_coming = matches!(frame, Poll::Pending | Poll::Ready(Some(Ok(_))));
        frame
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for Lingering {
    fn drop(&mut self) {
        if let (true, Ok(runtime)) = (self.is_coming, tokio::runtime::Handle::try_current()) {
            let mut rest = std::mem::take(&mut self.body).into_data_stream();
            runtime
                .spawn(tokio::time::timeout(LINGER_TIME, async move { while let Some(Ok(_)) = rest.next().await {} }));
        }
    }
}
