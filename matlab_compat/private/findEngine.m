function [program, options] = findEngine()
%FINDENGINE The program that is the magtense-cyl command, and the options that make it so.
%   It is the Python named by MAGTENSE_CYL_PYTHON, else that of the checkout's .venv, else
%   magtense-cyl on the PATH.

% -P keeps .py files in the current folder from taking the place of Python's modules.
options = '-P -m magtense_cyl';
program = getenv('MAGTENSE_CYL_PYTHON');
if ~isempty(program)
    return
end
checkout = fileparts(fileparts(fileparts(mfilename('fullpath'))));
if ispc
    program = fullfile(checkout, '.venv', 'Scripts', 'python.exe');
else
    program = fullfile(checkout, '.venv', 'bin', 'python');
end
if exist(program, 'file') ~= 2
    program = 'magtense-cyl';
    options = '';
end
end
