//! What every server offers: health over gRPC and HTTP, metrics, and reflection.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, StatusCode};
use axum::routing::get;
use futures_util::stream::{self, BoxStream, StreamExt};
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tonic::{Request, Response, Status};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_health::pb::health_server::{self, HealthServer};
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse};

use crate::{Error, Link, metrics, status};

/// How often a health watch looks for a change.
const POLL: Duration = Duration::from_millis(200);

/// Says why a server cannot answer just now, if it cannot. Anyone can read that, so it names no source.
pub type Readiness = Arc<dyn Fn() -> Option<String> + Send + Sync>;

/// Adds the standard routes to some gRPC services with these names. Health watches end when `stopping` does.
pub fn standard_routes(
    routes: Routes,
    services: &[&'static str],
    readiness: &Readiness,
    stopping: &CancellationToken,
) -> Result<Router, Error> {
    let reflection = || {
        let builder = tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(coxml_proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET);
        services.iter().chain([&health_server::SERVICE_NAME]).fold(builder, |all, name| all.with_service_name(*name))
    };
    let health = Health { services: services.into(), readiness: Arc::clone(readiness), stopping: stopping.clone() };
    let routes = routes
        .add_service(HealthServer::new(health.clone()))
        .add_service(reflection().build_v1().map_err(Error::setup("reflection"))?)
        .add_service(reflection().build_v1alpha().map_err(Error::setup("reflection"))?);
    let healthz = async move || match health.trouble() {
        None => (StatusCode::OK, "ok\n".to_owned()),
        Some(trouble) => (StatusCode::SERVICE_UNAVAILABLE, format!("{trouble}\n")),
    };
    let metrics =
        async || ([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], metrics::text());
    let unknown = async |headers: HeaderMap| {
        status::refusal(Status::unimplemented("this role serves no such path"), status::is_grpc(&headers))
    };
    Ok(routes.into_axum_router().route("/healthz", get(healthz)).route("/metrics", get(metrics)).fallback(unknown))
}

/// Asks a server whether it is ready.
pub async fn is_serving(link: Link) -> Result<bool, Status> {
    let reply = HealthClient::new(link).check(HealthCheckRequest::default()).await?;
    Ok(reply.get_ref().status() == ServingStatus::Serving)
}

#[derive(Clone)]
struct Health {
    services: Arc<[&'static str]>,
    readiness: Readiness,
    stopping: CancellationToken,
}

impl Health {
    fn trouble(&self) -> Option<String> {
        if self.stopping.is_cancelled() { Some("stopping".to_owned()) } else { (self.readiness)() }
    }

    fn of(&self, service: &str) -> ServingStatus {
        match self.trouble() {
            _ if !service.is_empty() && !self.services.contains(&service) => ServingStatus::ServiceUnknown,
            Some(_) => ServingStatus::NotServing,
            None => ServingStatus::Serving,
        }
    }
}

#[tonic::async_trait]
impl health_server::Health for Health {
    type WatchStream = BoxStream<'static, Result<HealthCheckResponse, Status>>;

    async fn check(&self, request: Request<HealthCheckRequest>) -> Result<Response<HealthCheckResponse>, Status> {
        match self.of(&request.get_ref().service) {
            ServingStatus::ServiceUnknown => Err(Status::not_found("no such service")),
            status => Ok(Response::new(HealthCheckResponse { status: status.into() })),
        }
    }

    async fn watch(&self, request: Request<HealthCheckRequest>) -> Result<Response<Self::WatchStream>, Status> {
        let next = async |(health, service, told): (Self, String, Option<ServingStatus>)| loop {
            let (is_over, status) = (health.stopping.is_cancelled(), health.of(&service));
            if told != Some(status) {
                return Some((Ok(HealthCheckResponse { status: status.into() }), (health, service, Some(status))));
            }
            if is_over {
                return None;
            }
            tokio::time::sleep(POLL).await;
        };
        Ok(Response::new(stream::unfold((self.clone(), request.into_inner().service, None), next).boxed()))
    }
}
