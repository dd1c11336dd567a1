openapi: 3.1.0
info: {title: Pets}
servers: [{url: "https://{host}/v1", variables: {host: {default: pets.example}}}]
security: [{key: []}]
paths:
  /pets/{id}:
    parameters: [{name: id, in: path, required: true, schema: &id {type: integer, nullable: true}}]
    post:
      operationId: savePet
      description: Saves a **pet**.
      parameters: [{name: q, in: query, style: deepObject, schema: {type: object}}]
      requestBody:
        content:
          application/json: {schema: {$ref: "#/components/schemas/Pet"}, example: {id: 1}}
          multipart/form-data: {schema: {properties: {photo: {type: string, format: binary}}}}
      responses:
        "200": {content: {application/json: {schema: {oneOf: [{$ref: "#/components/schemas/Pet"}, *id]}}}}
components:
  securitySchemes: {key: {type: apiKey, in: header, name: x-key}}
  schemas:
    Pet: {allOf: [{required: [id], properties: {id: *id, mother: {$ref: "#/components/schemas/Pet"}}}]}
