function [status, output] = runProgram(program, options, paths, launch)
%RUNPROGRAM Run PROGRAM with the fixed text OPTIONS and then the cell PATHS as arguments.
%   The paths never stand in the command. They are put in environment variables, which the
%   shell expands once and inside quotes, so no character in them is read as syntax.
%   LAUNCH, if given, is a format that the command is put into.
values = [{program}, paths];
names = cell(size(values));
words = cell(size(values));
for k = 1:numel(values)
    names{k} = sprintf('MAGTENSE_CYL_WORD%d', k);
    if ispc
        words{k} = ['"%', names{k}, '%"'];
    else
        words{k} = ['"$', names{k}, '"'];
    end
end
command = strjoin([words(1), {options}, words(2:end)], ' ');
if nargin > 3
    command = sprintf(launch, command);
elseif ispc
    % cmd.exe drops the outer quotes of a command that starts with one.
    command = ['cd . && ', command];
end
if isOctave()
    command = [command, ' 2>&1'];
elseif isunix
    % Matlab's own C++ and Fortran libraries are too old for Python's extensions.
    folders = strsplit(getenv('LD_LIBRARY_PATH'), pathsep);
    names{end + 1} = 'LD_LIBRARY_PATH';
    values{end + 1} = strjoin(folders(~strncmp(folders, matlabroot, numel(matlabroot))), pathsep);
end

before = cellfun(@getenv, names, 'UniformOutput', false);
restore = onCleanup(@() setAll(names, before));
setAll(names, values);
[status, output] = system(command);
end

function setAll(names, values)
for k = 1:numel(names)
    setenv(names{k}, values{k});
end
end
