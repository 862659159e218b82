# From the top of the checkout: docker build -f deploy/Dockerfile -t twin .
ARG SDK_IMAGE=mcr.microsoft.com/dotnet/sdk:10.0
ARG RUNTIME_IMAGE=mcr.microsoft.com/dotnet/aspnet:10.0

FROM ${SDK_IMAGE} AS build
WORKDIR /src
COPY . .
RUN dotnet publish Twin.Host --configuration Release --output /app

FROM ${RUNTIME_IMAGE}
COPY --from=build /app /app
COPY deploy/healthcheck.sh /app/

# 1654 is the user `app` of the .NET images.
RUN install -d -o 1654 -g 1654 /data
USER 1654
VOLUME /data
EXPOSE 1883 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=2m CMD ["bash", "/app/healthcheck.sh"]
ENTRYPOINT ["dotnet", "/app/Twin.Host.dll"]
CMD ["serve", "--mqtt", "0.0.0.0:1883", "--http", "0.0.0.0:8080", "--data", "/data", "--users", "/config/users.yaml"]
