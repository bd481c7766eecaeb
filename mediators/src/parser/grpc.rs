//! The parser mediator over gRPC.

use async_trait::async_trait;
use coxml_directory::Pool;
use coxml_proto::v1::parse_response::Result as Parsed;
use coxml_proto::v1::parser_client::ParserClient;
use coxml_proto::v1::{ParseRequest, ParseResponse, parser_server};
use coxml_proto::{query, required};
use coxml_relax::Budget;
use coxml_twig::{Bindings, Query};
use tonic::{Request, Response, Status};

use super::{Parser, Service};
use crate::Error;

#[async_trait]
impl parser_server::Parser for Service {
    async fn parse(&self, request: Request<ParseRequest>) -> Result<Response<ParseResponse>, Status> {
        let ParseRequest { query: text, vars, ns } = request.into_inner();
        let parsed = match Parser::parse(self, &text, &query::read_bindings(vars, ns), &Budget::default()).await {
            Ok(query) => Parsed::Query(query::write(&query)),
            Err(Error::Syntax(error)) => Parsed::Error(query::write_error(&error, &text)),
            Err(error) => return Err(error.to_status(&text)),
        };
        Ok(Response::new(ParseResponse { result: Some(parsed) }))
    }
}

pub(crate) struct Client(pub(crate) Pool);

#[async_trait]
impl Parser for Client {
    async fn parse(&self, text: &str, bindings: &Bindings, budget: &Budget) -> Result<Query, Error> {
        let reply = self.0.call(budget.deadline, |link| async move {
            let (vars, ns) = (query::write_variables(bindings), bindings.namespaces.clone());
            let request = ParseRequest { query: text.to_owned(), vars, ns };
            ParserClient::new(link).max_decoding_message_size(usize::MAX).parse(request).await
        });
        match required(reply.await.map_err(|failure| Error::from_status(&failure, text))?.into_inner().result)? {
            Parsed::Query(query) => Ok(query::read(Some(query))?),
            Parsed::Error(error) => Err(query::read_error(error, text).into()),
        }
    }
}
