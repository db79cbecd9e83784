function varargout = callEngine(name, varargin)
%CALLENGINE Call a function in the table of the Python package's matlab/exchange.py.
%   Its errors and warnings become errors and warnings here. The engine that answers stays
%   alive for the next call where it can; elsewhere Python is started for each call.
persistent idle unable
mlock();  % or the `clear all` that starts most scripts would end the engine

request.version = 1;
request.name = name;
request.args = cellfun(@plain, varargin, 'UniformOutput', false);
[program, options] = findEngine();
settings = {program, getenv('PATH'), getenv('PYTHONPATH'), getenv('OMP_NUM_THREADS'), ...
    getenv('MAGTENSE_CYL_ISA')};
settings = sprintf('%s\n', settings{:});

% During a call only this variable holds the engine. Ctrl-C destroys it, which ends the engine,
% so the answer that is under way has nowhere to go.
engine = idle;
idle = [];
reply = [];
if ~ispc && ~strcmp(getenv('MAGTENSE_CYL_ENGINE'), 'once') && ~strcmp(unable, settings)
    if ~isempty(engine) && strcmp(engine.settings, settings)
        reply = askEngine(engine, request, true);
    end
    if isempty(reply)
        engine = startEngine(program, options);
        engine.settings = settings;
        [reply, begun] = askEngine(engine, request, false);
        if isempty(reply) && begun
            error('magtense_cyl:engine', ['Python ended during %s; it may have run out of ', ...
                'memory. The next call starts it again.'], name);
        end
    end
    if isempty(reply)
        reply = runOnce(program, options, request);
        unable = settings;
    else
        idle = engine;
    end
else
    reply = runOnce(program, options, request);
end

if isfield(reply, 'failure')
    error('magtense_cyl:error', '%s', reply.failure);
elseif isfield(reply, 'warningIds')
    for k = 1:numel(reply.warningIds)
        warning(reply.warningIds{k}, '%s', reply.warningTexts{k});
    end
end
varargout = reply.results;
end

function value = plain(value)
% A value in types that both sides read. A handle or object becomes its class name, which the
% engine ignores in a field that it does not need and refuses anywhere else.
if isnumeric(value) || islogical(value)
    value = full(value);
elseif isstruct(value)
    value = reshape(cell2struct(plain(struct2cell(value(:))), fieldnames(value), 1), size(value));
elseif iscell(value)
    odd = ~cellfun('isclass', value, 'double') & ~cellfun('isclass', value, 'int32');
    value(odd) = cellfun(@plain, value(odd), 'UniformOutput', false);
elseif ischar(value) || isa(value, 'string')
    value = char(value);
else
    value = ['<', class(value), '>'];
end
end
